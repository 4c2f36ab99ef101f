-- db: mariadb
-- check: --db mariadb --model serializable
-- expect: violation
-- Each write would have changed the other's check, and both commit.
setup: CREATE TABLE booking (id int AUTO_INCREMENT PRIMARY KEY, room int, starts int, ends int)
A: BEGIN
B: BEGIN
A: SELECT coalesce(max(ends), 0) + 1 FROM booking WHERE room = 1
B: SELECT coalesce(max(ends), 0) + 1 FROM booking WHERE room = 1
A: INSERT INTO booking (room, starts, ends) VALUES (1, 10, 12)
B: INSERT INTO booking (room, starts, ends) VALUES (1, 11, 13)
A: COMMIT
B: COMMIT
