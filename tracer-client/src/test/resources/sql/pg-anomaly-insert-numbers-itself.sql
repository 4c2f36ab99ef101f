-- db: postgresql
-- check: --db postgresql --model serializable
-- expect: violation
-- Both rows get the same number.
setup: CREATE TABLE booking (id serial PRIMARY KEY, room int, starts int, ends int)
A: BEGIN
B: BEGIN
A: SELECT 1
B: SELECT 1
A: INSERT INTO booking (room, starts) SELECT 1, coalesce(max(starts), 0) + 1 FROM booking WHERE room = 1
B: INSERT INTO booking (room, starts) SELECT 1, coalesce(max(starts), 0) + 1 FROM booking WHERE room = 1
A: COMMIT
B: COMMIT
