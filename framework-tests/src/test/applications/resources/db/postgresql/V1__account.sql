CREATE TABLE account (id bigint PRIMARY KEY, balance integer NOT NULL);
COPY account (id, balance) FROM stdin;
1	100
\.
