PRAGMA application_id = 1112688964;
PRAGMA user_version = 1;
PRAGMA journal_mode = wal;
BEGIN TRANSACTION;
CREATE TABLE bookings (key TEXT PRIMARY KEY, record TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO "bookings" VALUES('policy "filed" of "A"','{"digest":1291732078603215990,"problem":"","suspects":[],"nearest":[],"displaced-by":[],"limits":[[64,10,true,true,false,false],[64,16,true,true,false,false]],"forward":[{"id":1,"weight":1,"labels":[16004],"backup":false,"backups":null,"opposites":[],"arcs":[["A-B","A"],["B-D","B"]],"bandwidth":20000000000}],"reverse":[]}');
INSERT INTO "bookings" VALUES('policy "gold" of "A"','{"digest":13088841305278368364,"problem":"","suspects":["A-B","B-D"],"nearest":["A-B"],"displaced-by":[],"limits":[[64,10,true,true,false,false],[64,16,true,true,false,false]],"forward":[{"id":2,"weight":1,"labels":[16003,16004],"backup":false,"backups":[3],"opposites":[],"arcs":[["A-C","A"],["C-D","C"]],"bandwidth":0},{"id":3,"weight":1,"labels":[16005,16004],"backup":true,"backups":null,"opposites":[],"arcs":[["A-E","A"],["E-D","E"]],"bandwidth":0}],"reverse":[]}');
INSERT INTO "bookings" VALUES('policy "wide" of "A"','{"digest":16388949837503874591,"problem":"","suspects":[],"nearest":[],"displaced-by":[],"limits":[[64,10,true,true,false,false],[64,16,true,true,false,false]],"forward":[{"id":1,"weight":1,"labels":[16004],"backup":false,"backups":null,"opposites":[],"arcs":[["A-B","A"],["B-D","B"]],"bandwidth":30000000000},{"id":2,"weight":1,"labels":[16003,16004],"backup":false,"backups":null,"opposites":[],"arcs":[["A-C","A"],["C-D","C"]],"bandwidth":30000000000}],"reverse":[]}');
INSERT INTO "bookings" VALUES('tree "tv" of "A"','{"digest":7631376572737900290,"problem":"","suspects":[],"nearest":[],"displaced-by":[],"limits":[27,18446744073709551615],"tree":[["A-B","A"],["A-E","A"],["B-D","B"]],"bandwidth":0,"bits":[4,5,10,12,18]}');
CREATE TABLE entries (kind TEXT NOT NULL, headend TEXT NOT NULL, name TEXT NOT NULL,
                             definition TEXT NOT NULL, UNIQUE (kind, name, headend));
INSERT INTO "entries" VALUES('policy','A','gold','{"name": "gold", "headend": "A", "endpoint": "D", "color": 100, "protection": "link"}');
INSERT INTO "entries" VALUES('policy','A','wide','{"name": "wide", "headend": "A", "endpoint": "D", "color": 2, "bandwidth": "60G"}');
INSERT INTO "entries" VALUES('policy','A','given','{"name": "given", "headend": "A", "endpoint": "D", "color": 3, "paths": [{"labels": [16003, 16004]}]}');
INSERT INTO "entries" VALUES('tree','A','tv','{"source": "198.51.100.9", "group": "232.1.1.1", "ingress": "A", "egresses": ["D", "E"], "name": "tv"}');
CREATE TABLE links (name TEXT PRIMARY KEY, change TEXT NOT NULL);
INSERT INTO "links" VALUES('E-D','{"metric":25}');
COMMIT;
