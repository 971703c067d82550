-- The question of reachability.pl for SQLite's recursive queries, on a table with an index.
--
--     sqlite3 < bench-programs/ddb/reachability.sql

CREATE TABLE edge (a INTEGER, b INTEGER, PRIMARY KEY (a, b)) WITHOUT ROWID;
CREATE TABLE size (nodes INTEGER);
CREATE VIEW graph AS
    SELECT value, (value + 1) % nodes FROM size, generate_series(0, nodes - 1)
    UNION SELECT value, (value * 7919 + 12) % nodes FROM size, generate_series(0, nodes - 1);
CREATE VIEW reached AS
    WITH RECURSIVE path(y) AS (
        SELECT b FROM edge WHERE a = 0 UNION SELECT b FROM path JOIN edge ON a = y)
    SELECT y FROM path;

DELETE FROM edge; DELETE FROM size;
INSERT INTO size VALUES (5000); INSERT INTO edge SELECT * FROM graph;
.timer on
SELECT count(*) || ' nodes reached' FROM reached;
.timer off

DELETE FROM edge; DELETE FROM size;
INSERT INTO size VALUES (50000); INSERT INTO edge SELECT * FROM graph;
.timer on
SELECT count(*) || ' nodes reached' FROM reached;
.timer off

DELETE FROM edge; DELETE FROM size;
INSERT INTO size VALUES (500000); INSERT INTO edge SELECT * FROM graph;
.timer on
SELECT count(*) || ' nodes reached' FROM reached;
.timer off
