-- db: postgresql
-- check: --db postgresql
-- expect: valid
-- Equal rows are written at once, and only some of them are deleted.
setup: CREATE TABLE tag (owner int, name varchar(9))
A: BEGIN
A: INSERT INTO tag VALUES (1, 'a'), (1, 'a'), (1, NULL)
B: INSERT INTO tag VALUES (1, 'a')
B: DELETE FROM tag WHERE owner = 1
A: COMMIT
B: SELECT * FROM tag
B: UPDATE tag SET owner = owner + 1 WHERE name = 'a'
A: SELECT * FROM tag
A: DELETE FROM tag WHERE name IS NULL
B: SELECT name FROM tag WHERE owner = 2
