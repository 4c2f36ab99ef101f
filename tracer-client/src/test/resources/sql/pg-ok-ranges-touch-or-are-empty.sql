-- db: postgresql
-- check: --db postgresql --model serializable
-- expect: valid
-- A range does not hold its end, and an empty one overlaps nothing.
setup: CREATE TABLE stay (id serial PRIMARY KEY, starts date, ends date)
A: BEGIN
B: BEGIN
A: SELECT id FROM stay WHERE daterange(starts, ends) && daterange('2024-05-01', '2024-05-04')
B: SELECT id FROM stay WHERE daterange(starts, ends) && daterange('2024-05-01', '2024-05-04')
A: INSERT INTO stay (starts, ends) VALUES ('2024-05-04', NULL)
B: INSERT INTO stay (starts, ends) VALUES ('2024-05-02', '2024-05-02')
A: COMMIT
B: COMMIT
A: SELECT id FROM stay WHERE daterange(starts, ends) && daterange('2024-05-01', '2024-05-04')
