package com.example.shop;

import dev.isowatch.junit.CheckIsolation;
import javax.sql.DataSource;
import org.h2.jdbcx.JdbcConnectionPool;
import org.junit.jupiter.api.Test;

/** Fails for as long as {@link Cart#add} can lose an update. */
final class CartTest {
  DataSource db = JdbcConnectionPool.create("jdbc:h2:mem:shop", "", "");

  @Test
  @CheckIsolation
  void twoShoppersCanFillOneCart() throws Exception {
    Shop.shopTogether(Cart.create(db::getConnection, 1));
  }
}
