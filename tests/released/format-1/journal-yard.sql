-- A run of yard.yaml under release 0.1.0, killed with routes held. It may never change.
PRAGMA application_id = 1094929730;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE events (
    scan INTEGER NOT NULL, number INTEGER NOT NULL,
    kind TEXT NOT NULL, subject TEXT NOT NULL, text TEXT NOT NULL, PRIMARY KEY (scan, number)
) WITHOUT ROWID;
INSERT INTO "events" VALUES(1,0,'notice','journal','The controller starts on the simulator');
INSERT INTO "events" VALUES(6,0,'request','H-Siding','H-Siding accepted');
INSERT INTO "events" VALUES(6,1,'point','1','point 1 is moving to reverse');
INSERT INTO "events" VALUES(9,0,'point','1','point 1 is proved reverse');
INSERT INTO "events" VALUES(10,0,'route','H-Siding','H-Siding set');
INSERT INTO "events" VALUES(10,1,'signal','H','signal H goes to proceed');
INSERT INTO "events" VALUES(11,0,'request','U-Up','U-Up accepted');
INSERT INTO "events" VALUES(12,0,'route','U-Up','U-Up set');
INSERT INTO "events" VALUES(12,1,'signal','U','signal U goes to proceed');
INSERT INTO "events" VALUES(13,0,'section','up-in','section up-in is occupied');
INSERT INTO "events" VALUES(19,0,'section','up-near','section up-near is occupied');
INSERT INTO "events" VALUES(19,1,'route','U-Up','a train has entered U-Up');
INSERT INTO "events" VALUES(19,2,'signal','U','signal U goes to stop');
INSERT INTO "events" VALUES(26,0,'section','up-in','section up-in is clear');
INSERT INTO "events" VALUES(28,0,'section','up-far','section up-far is occupied');
INSERT INTO "events" VALUES(32,0,'section','up-near','section up-near is clear');
CREATE TABLE held_locks (
    id INTEGER PRIMARY KEY CHECK (id = 1), bits TEXT NOT NULL, digest TEXT NOT NULL
);
INSERT INTO "held_locks" VALUES(1,'[["active","H-Siding","1",1],["active","U-Up","1",1],["lock","H-Siding","1","3",1],["lock","U-Up","1","3",1],["waited",1]]','c611d6ea31359debd886f51495105a9264c58d518091e410e1fb443e8034374b');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, token TEXT NOT NULL UNIQUE, station INTEGER NOT NULL,
    rig TEXT NOT NULL, release TEXT NOT NULL, started REAL NOT NULL, ended REAL
);
INSERT INTO "runs" VALUES(1,'0e41828d55865cd0',1,'','0.1.0',1.79784969825409317017e+09,NULL);
CREATE TABLE scans (
    id INTEGER PRIMARY KEY, run INTEGER NOT NULL, time REAL NOT NULL, now INTEGER,
    inputs TEXT, changes TEXT, checkpoint TEXT, resumes INTEGER NOT NULL
);
INSERT INTO "scans" VALUES(1,1,1.79784969825427603726e+09,NULL,NULL,NULL,'{"true":[],"timers":[]}',1);
INSERT INTO "scans" VALUES(2,1,1.79784969845062708856e+09,100,'[["contact","1","normal",1],["contacts_read","1",1],["contact","1","reverse",0],["track_read","1",1],["track_clear","1",1],["contact","H","stop",1],["contacts_read","H",1],["contact","H","proceed",0],["contact","U","stop",1],["contacts_read","U",1],["contact","U","proceed",0],["track_read","west",1],["track_clear","west",1],["track_read","main",1],["track_clear","main",1],["track_read","up-in",1],["track_clear","up-in",1],["track_read","up-near",1],["track_clear","up-near",1],["track_read","up-far",1],["track_clear","up-far",1],["reachable","1",1],["reachable","H",1],["reachable","U",1],["trusted",1],["restart",1],["running",1],["journal_works",1],["recorded",1]]','[["empty","up-far",1],["empty","main",1],["empty","1",1],["empty","up-in",1],["proved","1","normal",1],["empty","up-near",1],["empty","west",1],["ready","1","normal",1],["stray","U",1],["stray","H",1],["waited",1],["stray_near","H-Main",1],["stray_near","U-Up",1],["berth_kept","U-Up","1",1],["was_empty","main",1],["was_empty","up-near",1],["was_empty","1",1],["aspect","U","stop",1],["was_empty","west",1],["was_empty","up-in",1],["was_empty","up-far",1],["aspect","H","stop",1]]',NULL,0);
INSERT INTO "scans" VALUES(3,1,1.79784969847026348112e+09,200,'[["stop_delivered","H",1],["stop_delivered","U",1],["restart",0]]','[["closed","U",1],["closed","H",1],["stray","H",0],["stray","U",0],["stray_near","U-Up",0],["stray_near","H-Main",0]]',NULL,0);
INSERT INTO "scans" VALUES(4,1,1797849698.49376,300,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(5,1,1.79784969865019440653e+09,1100,'[]','[["clear","main",1],["clear","up-in",1],["clear","1",1],["clear","west",1],["clear","up-far",1],["clear","up-near",1],["may_move","1",1]]',NULL,0);
INSERT INTO "scans" VALUES(6,1,1.79784969867036843304e+09,1200,'[["ask_set","H-Siding",1]]','[["way_fit","H-Siding","1",1],["layable","H-Siding",1],["accepted","H-Siding",1],["route","H-Siding","1","free",0],["route","H-Siding","1","setting",1],["active","H-Siding","1",1],["lock","H-Siding","1","3",1],["selected","H-Siding",1],["section_locked","plain",1],["device_locked","1","reverse",1],["section_locked","1",1],["section_locked","siding",1],["signal_taken","H",1],["called","1","reverse",1],["sent","1","reverse",1],["point","1","still",0],["point","1","moving",1],["motor","1","reverse",1]]',NULL,0);
INSERT INTO "scans" VALUES(7,1,1.79784969875015020373e+09,1300,'[["contact","1","normal",0],["contacts_read","1",1],["fed","1",1],["ask_set","H-Siding",0]]','[["proved","1","normal",0],["ready","1","normal",0],["accepted","H-Siding",0]]',NULL,0);
INSERT INTO "scans" VALUES(8,1,1.79784969884977865214e+09,1400,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(9,1,1.79784970115017509462e+09,3700,'[["contact","1","reverse",1],["contacts_read","1",1]]','[["proved","1","reverse",1],["point","1","moving",0],["point","1","still",1],["motor","1","reverse",0]]',NULL,0);
INSERT INTO "scans" VALUES(10,1,1.79784970125018429753e+09,3800,'[["fed","1",0]]','[["ready","1","reverse",1],["laid","H-Siding",1],["route","H-Siding","1","setting",0],["route","H-Siding","1","set",1],["opened","H-Siding","1",1],["open","H",1],["called","1","reverse",0],["aspect","H","proceed",1],["aspect","H","stop",0]]',NULL,0);
INSERT INTO "scans" VALUES(11,1,1.79784970129038500783e+09,3900,'[["contact","H","stop",0],["contacts_read","H",1],["stop_delivered","H",0],["ask_set","U-Up",1]]','[["closed","H",0],["unclosed","H",1],["layable","H-Siding",0],["way_fit","U-Up","1",1],["layable","U-Up",1],["accepted","U-Up",1],["route","U-Up","1","free",0],["route","U-Up","1","setting",1],["active","U-Up","1",1],["lock","U-Up","1","1",1],["lock","U-Up","1","3",1],["section_locked","up-near",1],["section_locked","up-far",1],["selected","U-Up",1],["section_locked","tunnel",1],["signal_taken","U",1]]',NULL,0);
INSERT INTO "scans" VALUES(12,1,1.79784970135014128683e+09,4000,'[["ask_set","U-Up",0]]','[["laid","U-Up",1],["accepted","U-Up",0],["route","U-Up","1","setting",0],["route","U-Up","1","set",1],["opened","U-Up","1",1],["open","U",1],["aspect","U","proceed",1],["aspect","U","stop",0]]',NULL,0);
INSERT INTO "scans" VALUES(13,1,1.79784970145010876657e+09,4100,'[["track_read","up-in",1],["track_clear","up-in",0],["contact","U","stop",0],["contacts_read","U",1],["stop_delivered","U",0]]','[["closed","U",0],["empty","up-in",0],["clear","up-in",0],["occupied","up-in",1],["unclosed","U",1],["layable","U-Up",0],["was_occupied","up-in",1],["was_empty","up-in",0]]',NULL,0);
INSERT INTO "scans" VALUES(14,1,1.79784970154983067512e+09,4200,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(15,1,1.79784970174993157391e+09,4400,'[["contact","H","proceed",1],["contacts_read","H",1]]','[["showing","H",1]]',NULL,0);
INSERT INTO "scans" VALUES(16,1,1.79784970184981441492e+09,4500,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(17,1,1797849701.94999,4600,'[["contact","U","proceed",1],["contacts_read","U",1]]','[["showing","U",1]]',NULL,0);
INSERT INTO "scans" VALUES(18,1,1.79784970204978466036e+09,4700,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(19,1,1.79784971345059847833e+09,16100,'[["track_read","up-near",1],["track_clear","up-near",0]]','[["empty","up-near",0],["clear","up-near",0],["occupied","up-near",1],["head_over","up-in","up-near",1],["way_fit","U-Up","1",0],["route","U-Up","1","set",0],["route","U-Up","1","entered",1],["was_entered","U-Up","1",1],["open","U",0],["selected","U-Up",0],["showing","U",0],["aspect","U","proceed",0],["was_occupied","up-near",1],["aspect","U","stop",1],["was_empty","up-near",0]]',NULL,0);
INSERT INTO "scans" VALUES(20,1,1.79784971355006027216e+09,16200,'[["contact","U","proceed",0],["contacts_read","U",1],["stop_delivered","U",1]]','[["laid","U-Up",0]]',NULL,0);
INSERT INTO "scans" VALUES(21,1,1.7978497136498067379e+09,16300,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(22,1,1.79784971404996705059e+09,16700,'[["contact","U","stop",1],["contacts_read","U",1]]','[["closed","U",1],["unclosed","U",0]]',NULL,0);
INSERT INTO "scans" VALUES(23,1,1.79784971415375852588e+09,16800,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(24,1,1.79784972064996933938e+09,23300,'[["track_read","up-in",1],["track_clear","up-in",1]]','[["occupied","up-in",0],["empty","up-in",1],["tail_over","up-in","up-near",1],["berth_kept","U-Up","1",0],["berth_left","U-Up","1",1],["was_empty","up-in",1],["was_occupied","up-in",0]]',NULL,0);
INSERT INTO "scans" VALUES(25,1,1.79784972074976515769e+09,23400,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(26,1,1.7978497216497886181e+09,24300,'[]','[["clear","up-in",1],["head_over","up-in","up-near",0]]',NULL,0);
INSERT INTO "scans" VALUES(27,1,1.79784972174974083895e+09,24400,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(28,1,1.79784972545004057887e+09,28100,'[["track_read","up-far",1],["track_clear","up-far",0]]','[["occupied","up-far",1],["clear","up-far",0],["empty","up-far",0],["head_over","up-near","up-far",1],["was_empty","up-far",0],["was_occupied","up-far",1]]',NULL,0);
INSERT INTO "scans" VALUES(29,1,1.79784972554987406735e+09,28200,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(30,1,1.79784972664995789529e+09,29300,'[["track_read","up-near",1],["track_clear","up-near",1]]','[["empty","up-near",1],["occupied","up-near",0],["tail_over","up-near","up-far",1],["was_occupied","up-near",0],["was_empty","up-near",1]]',NULL,0);
INSERT INTO "scans" VALUES(31,1,1.79784972675207376478e+09,29400,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(32,1,1.79784972764981532101e+09,30300,'[]','[["clear","up-near",1],["head_over","up-near","up-far",0],["lock","U-Up","1","1",0],["section_locked","up-near",0],["signal_taken","U",0]]',NULL,0);
INSERT INTO "scans" VALUES(33,1,1.79784972774983429913e+09,30400,'[]','[]',NULL,0);
CREATE TABLE stations (id INTEGER PRIMARY KEY, model TEXT NOT NULL);
INSERT INTO "stations" VALUES(1,'{"name":"Yard","plan":{"elements":{"west":{"name":"west","kind":"track","section":"west","detected":true,"length":300.0},"plain":{"name":"plain","kind":"track","section":"plain","detected":false,"length":200.0},"main":{"name":"main","kind":"track","section":"main","detected":true,"length":200.0},"siding":{"name":"siding","kind":"track","section":"siding","detected":false,"length":200.0},"up-in":{"name":"up-in","kind":"track","section":"up-in","detected":true,"length":200.0},"up-near":{"name":"up-near","kind":"track","section":"up-near","detected":true,"length":100.0},"tunnel":{"name":"tunnel","kind":"track","section":"tunnel","detected":false,"length":100.0},"up-far":{"name":"up-far","kind":"track","section":"up-far","detected":true,"length":400.0},"1":{"name":"1","kind":"point","section":"1","detected":true,"length":30.0}},"links":[[["west","b"],["plain","a"]],[["plain","a"],["west","b"]],[["plain","b"],["1","toe"]],[["1","toe"],["plain","b"]],[["1","normal"],["main","a"]],[["main","a"],["1","normal"]],[["1","reverse"],["siding","a"]],[["siding","a"],["1","reverse"]],[["up-in","b"],["up-near","a"]],[["up-near","a"],["up-in","b"]],[["up-near","b"],["tunnel","a"]],[["tunnel","a"],["up-near","b"]],[["tunnel","b"],["up-far","a"]],[["up-far","a"],["tunnel","b"]]],"ends":{"West":{"name":"West","at":["west","a"],"buffer":false},"Main":{"name":"Main","at":["main","b"],"buffer":true},"Siding":{"name":"Siding","at":["siding","b"],"buffer":true},"East":{"name":"East","at":["up-in","a"],"buffer":false},"Up":{"name":"Up","at":["up-far","b"],"buffer":true}},"signals":{"H":{"name":"H","at":["west","b"],"aspects":["stop","proceed"],"distant_for":null},"U":{"name":"U","at":["up-in","b"],"aspects":["stop","proceed"],"distant_for":null}},"devices":{"1":{"name":"1","kind":"point","positions":["normal","reverse"],"proved":true,"section":"1","coupled":[],"passable":null,"rest":null}},"sections":{"west":true,"plain":false,"main":true,"siding":false,"up-in":true,"up-near":true,"tunnel":false,"up-far":true,"1":true},"diagram":{}},"routes":{"H-Main":{"name":"H-Main","moves":[{"start":["west","b"],"signal":"H","exit":"Main","steps":[{"section":"plain","detected":false,"points":{},"flank_signals":[],"flank_watched":[]},{"section":"1","detected":true,"points":{"1":"normal"},"flank_signals":[],"flank_watched":[]},{"section":"main","detected":true,"points":{},"flank_signals":[],"flank_watched":[]}],"approach":["west"],"path":[["plain","b"],["1","normal"],["main","b"]],"overlap":[]}],"positions":{"1":"normal"},"off_path":{},"flank":{},"at_stop":[],"is_group":false},"H-Siding":{"name":"H-Siding","moves":[{"start":["west","b"],"signal":"H","exit":"Siding","steps":[{"section":"plain","detected":false,"points":{},"flank_signals":[],"flank_watched":[]},{"section":"1","detected":true,"points":{"1":"reverse"},"flank_signals":[],"flank_watched":[]},{"section":"siding","detected":false,"points":{},"flank_signals":[],"flank_watched":[]}],"approach":["west"],"path":[["plain","b"],["1","reverse"],["siding","b"]],"overlap":[]}],"positions":{"1":"reverse"},"off_path":{},"flank":{},"at_stop":[],"is_group":false},"U-Up":{"name":"U-Up","moves":[{"start":["up-in","b"],"signal":"U","exit":"Up","steps":[{"section":"up-near","detected":true,"points":{},"flank_signals":[],"flank_watched":[]},{"section":"tunnel","detected":false,"points":{},"flank_signals":[],"flank_watched":[]},{"section":"up-far","detected":true,"points":{},"flank_signals":[],"flank_watched":[]}],"approach":["up-in"],"path":[["up-near","b"],["tunnel","b"],["up-far","b"]],"overlap":[]}],"positions":{},"off_path":{},"flank":{},"at_stop":[],"is_group":false}},"protectors":{"west":[],"plain":["H"],"main":["H"],"siding":["H"],"up-in":[],"up-near":["U"],"tunnel":["U"],"up-far":["U"],"1":["H"]},"one_at_a_time":false,"exclusive":[],"rest":null,"timers":{"release":30.0,"throw":8.0,"clear":1.0},"flank":true,"overlap":0.0,"omissions":[],"warnings":["No train can free H-Siding and U-Up: undetected track hides whether it is wholly in the last section. Use release after each train, or cancel if none was seen to enter"]}');
CREATE INDEX checkpoints ON scans (id) WHERE checkpoint IS NOT NULL;
COMMIT;
