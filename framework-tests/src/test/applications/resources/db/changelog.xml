<?xml version="1.0" encoding="UTF-8"?>
<databaseChangeLog xmlns="http://www.liquibase.org/xml/ns/dbchangelog"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://www.liquibase.org/xml/ns/dbchangelog http://www.liquibase.org/xml/ns/dbchangelog/dbchangelog-3.8.xsd">
  <!-- Left out unless Liquibase knows which database it is on. -->
  <changeSet id="1" author="test" dbms="postgresql,mariadb,mysql">
    <createTable tableName="account">
      <column name="id" type="bigint"><constraints primaryKey="true"/></column>
      <column name="balance" type="int"><constraints nullable="false"/></column>
    </createTable>
    <insert tableName="account">
      <column name="id" valueNumeric="1"/>
      <column name="balance" valueNumeric="100"/>
    </insert>
  </changeSet>
</databaseChangeLog>
