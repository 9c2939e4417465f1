-- A journal of format 1, with M-N-loop locked. Every later release must open it.
PRAGMA application_id = 1094929730;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE events (
    scan INTEGER NOT NULL, number INTEGER NOT NULL,
    kind TEXT NOT NULL, subject TEXT NOT NULL, text TEXT NOT NULL, PRIMARY KEY (scan, number)
) WITHOUT ROWID;
INSERT INTO "events" VALUES(1,0,'notice','journal','The controller starts on 127.0.0.1:5020');
INSERT INTO "events" VALUES(7,0,'notice','','the wait at start-up is over');
INSERT INTO "events" VALUES(8,0,'point','1','point 1 is moving to reverse');
INSERT INTO "events" VALUES(8,1,'request','M-N-loop','M-N-loop accepted');
INSERT INTO "events" VALUES(11,0,'point','1','point 1 is proved reverse');
INSERT INTO "events" VALUES(12,0,'route','M-N-loop','M-N-loop set');
INSERT INTO "events" VALUES(12,1,'signal','D1','signal D1 goes to proceed');
CREATE TABLE held_locks (
    id INTEGER PRIMARY KEY CHECK (id = 1), bits TEXT NOT NULL, digest TEXT NOT NULL
);
INSERT INTO "held_locks" VALUES(1,'[["active","M-N-loop","1",1],["lock","M-N-loop","1","1",1],["lock","M-N-loop","1","2",1],["waited",1]]','4a53ea9802e1429425152ff19cbd38cc7416197ba65c4a806331ab328bbc5633');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, token TEXT NOT NULL UNIQUE, station INTEGER NOT NULL,
    rig TEXT NOT NULL, release TEXT NOT NULL, started REAL NOT NULL, ended REAL
);
INSERT INTO "runs" VALUES(1,'6010ec018c174d55',1,'127.0.0.1:5020','0.1.0',1.79782530144626045229e+09,1.79782530150293397902e+09);
CREATE TABLE scans (
    id INTEGER PRIMARY KEY, run INTEGER NOT NULL, time REAL NOT NULL, now INTEGER,
    inputs TEXT, changes TEXT, checkpoint TEXT, resumes INTEGER NOT NULL
);
INSERT INTO "scans" VALUES(1,1,1.79782530144639897343e+09,NULL,NULL,NULL,'{"true":[],"timers":[]}',1);
INSERT INTO "scans" VALUES(2,1,1.79782530147433280941e+09,100,'[["contact","1","normal",1],["contacts_read","1",1],["contact","1","reverse",0],["track_read","1",1],["track_clear","1",1],["contact","D1","stop",1],["contacts_read","D1",1],["contact","D1","proceed",0],["track_read","west",1],["track_clear","west",1],["track_read","main",1],["track_clear","main",1],["track_read","loop",1],["track_clear","loop",1],["reachable","1",1],["reachable","D1",1],["restart",1],["running",1],["journal_works",1],["recorded",1]]','[["empty","loop",1],["empty","1",1],["empty","west",1],["proved","1","normal",1],["empty","main",1],["stray","D1",1],["ready","1","normal",1],["stray_near","M-N-loop",1],["berth_kept","M-N-loop","1",1],["was_empty","1",1],["was_empty","west",1],["was_empty","loop",1],["aspect","D1","stop",1],["was_empty","main",1]]',NULL,0);
INSERT INTO "scans" VALUES(3,1,1.79782530147454190257e+09,200,'[["stop_delivered","D1",1],["restart",0]]','[["closed","D1",1],["stray","D1",0],["stray_near","M-N-loop",0]]',NULL,0);
INSERT INTO "scans" VALUES(4,1,1.79782530147459721566e+09,300,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(5,1,1.79782530147489905351e+09,1100,'[]','[["clear","main",1],["clear","1",1],["clear","west",1],["clear","loop",1],["may_move","1",1]]',NULL,0);
INSERT INTO "scans" VALUES(6,1,1.79782530147493338585e+09,1200,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(7,1,1.79782530149663734436e+09,30200,'[]','[["startup_timer",1],["waited",1]]',NULL,0);
INSERT INTO "scans" VALUES(8,1,1.79782530149947452537e+09,30300,'[["ask_set","M-N-loop",1]]','[["startup_timer",0],["layable","M-N-loop",1],["way_fit","M-N-loop","1",1],["accepted","M-N-loop",1],["route","M-N-loop","1","free",0],["route","M-N-loop","1","setting",1],["active","M-N-loop","1",1],["lock","M-N-loop","1","1",1],["lock","M-N-loop","1","2",1],["selected","M-N-loop",1],["signal_taken","D1",1],["section_locked","1",1],["set_taken","1",1],["section_locked","loop",1],["device_locked","1","reverse",1],["called","1","reverse",1],["sent","1","reverse",1],["point","1","still",0],["point","1","moving",1],["motor","1","reverse",1]]',NULL,0);
INSERT INTO "scans" VALUES(9,1,1.79782530150088787077e+09,30400,'[["contact","1","normal",0],["contacts_read","1",1],["fed","1",1],["ask_set","M-N-loop",0]]','[["proved","1","normal",0],["ready","1","normal",0],["accepted","M-N-loop",0]]',NULL,0);
INSERT INTO "scans" VALUES(10,1,1.7978253015009520054e+09,30500,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(11,1,1.79782530150180530547e+09,32800,'[["contact","1","reverse",1],["contacts_read","1",1]]','[["proved","1","reverse",1],["point","1","moving",0],["point","1","still",1],["motor","1","reverse",0]]',NULL,0);
INSERT INTO "scans" VALUES(12,1,1797825301.50213,32900,'[["fed","1",0]]','[["ready","1","reverse",1],["laid","M-N-loop",1],["route","M-N-loop","1","setting",0],["route","M-N-loop","1","set",1],["opened","M-N-loop","1",1],["open","D1",1],["called","1","reverse",0],["aspect","D1","proceed",1],["aspect","D1","stop",0]]',NULL,0);
CREATE TABLE stations (id INTEGER PRIMARY KEY, model TEXT NOT NULL);
INSERT INTO "stations" VALUES(1,'{"name":"Siding","plan":{"elements":{"west":{"name":"west","kind":"track","section":"west","detected":true,"length":800.0},"main":{"name":"main","kind":"track","section":"main","detected":true,"length":400.0},"loop":{"name":"loop","kind":"track","section":"loop","detected":true,"length":400.0},"1":{"name":"1","kind":"point","section":"1","detected":true,"length":null}},"links":[[["west","b"],["1","toe"]],[["1","toe"],["west","b"]],[["1","normal"],["main","a"]],[["main","a"],["1","normal"]],[["1","reverse"],["loop","a"]],[["loop","a"],["1","reverse"]]],"ends":{"M":{"name":"M","at":["west","a"],"buffer":false},"N":{"name":"N","at":["main","b"],"buffer":false},"L":{"name":"L","at":["loop","b"],"buffer":false}},"signals":{"D1":{"name":"D1","at":["west","b"],"aspects":["stop","proceed"],"distant_for":null}},"devices":{"1":{"name":"1","kind":"point","positions":["normal","reverse"],"proved":true,"section":"1","coupled":[],"passable":null,"rest":null}},"sections":{"west":true,"main":true,"loop":true,"1":true},"diagram":{}},"routes":{"M-N-loop":{"name":"M-N-loop","moves":[{"start":["west","b"],"signal":"D1","exit":"L","steps":[{"section":"1","detected":true,"points":{"1":"reverse"},"flank_signals":[],"flank_watched":[]},{"section":"loop","detected":true,"points":{},"flank_signals":[],"flank_watched":[]}],"approach":["west"],"path":[["1","reverse"],["loop","b"]],"overlap":[]}],"positions":{"1":"reverse"},"off_path":{},"flank":{},"at_stop":[],"is_group":true}},"protectors":{"west":[],"main":["D1"],"loop":["D1"],"1":["D1"]},"one_at_a_time":true,"exclusive":[],"rest":null,"timers":{"release":30.0,"throw":8.0,"clear":1.0},"flank":true,"overlap":0.0,"omissions":[],"warnings":[]}');
CREATE INDEX checkpoints ON scans (id) WHERE checkpoint IS NOT NULL;
COMMIT;
