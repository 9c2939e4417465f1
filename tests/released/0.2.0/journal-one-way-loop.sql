-- A run of one-way-loop.yaml under release 0.2.0, killed with a train in the loop. It may never change.
PRAGMA application_id = 1094929730;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE events (
    scan INTEGER NOT NULL, number INTEGER NOT NULL,
    kind TEXT NOT NULL, subject TEXT NOT NULL, text TEXT NOT NULL, PRIMARY KEY (scan, number)
) WITHOUT ROWID;
INSERT INTO "events" VALUES(1,0,'notice','journal','The controller starts on the simulator');
INSERT INTO "events" VALUES(7,0,'notice','','the wait at start-up is over');
INSERT INTO "events" VALUES(8,0,'request','H-L','H-L accepted');
INSERT INTO "events" VALUES(8,1,'section','line','section line is occupied');
INSERT INTO "events" VALUES(8,2,'route','A-H','A-H set');
INSERT INTO "events" VALUES(8,3,'signal','A','signal A goes to proceed');
INSERT INTO "events" VALUES(8,4,'point','1','point 1 is moving to reverse');
INSERT INTO "events" VALUES(13,0,'point','1','point 1 is proved reverse');
INSERT INTO "events" VALUES(14,0,'route','H-L','H-L set');
INSERT INTO "events" VALUES(14,1,'signal','H','signal H goes to proceed');
INSERT INTO "events" VALUES(19,0,'section','block','section block is occupied');
INSERT INTO "events" VALUES(19,1,'route','A-H','a train has entered A-H');
INSERT INTO "events" VALUES(19,2,'signal','A','signal A goes to stop');
INSERT INTO "events" VALUES(28,0,'section','line','section line is clear');
INSERT INTO "events" VALUES(29,0,'route','A-H','A-H free');
INSERT INTO "events" VALUES(32,0,'section','1','section 1 is occupied');
INSERT INTO "events" VALUES(32,1,'route','H-L','a train has entered H-L');
INSERT INTO "events" VALUES(32,2,'signal','H','signal H goes to stop');
INSERT INTO "events" VALUES(33,0,'section','loop','section loop may hold a train');
INSERT INTO "events" VALUES(41,0,'section','block','section block is clear');
INSERT INTO "events" VALUES(42,0,'route','A-H','A-H set');
INSERT INTO "events" VALUES(42,1,'signal','A','signal A goes to proceed');
INSERT INTO "events" VALUES(47,0,'section','1','section 1 is clear');
INSERT INTO "events" VALUES(51,0,'route','H-L','H-L free');
INSERT INTO "events" VALUES(53,0,'request','A-H','A-H cancelled; it will not set itself until you type auto A-H');
INSERT INTO "events" VALUES(53,1,'signal','A','signal A goes to stop');
INSERT INTO "events" VALUES(56,0,'route','A-H','A-H free');
CREATE TABLE held_locks (
    id INTEGER PRIMARY KEY CHECK (id = 1), bits TEXT NOT NULL, digest TEXT NOT NULL
);
INSERT INTO "held_locks" VALUES(1,'[["auto_off","A-H",1],["left_in","loop",1],["rolling","loop","b",1],["waited",1]]','5eea67563e38183317947bb7f9355272323e688bf32cac7ca2282c6b313c57df');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, token TEXT NOT NULL UNIQUE, station INTEGER NOT NULL,
    rig TEXT NOT NULL, release TEXT NOT NULL, started REAL NOT NULL, ended REAL
);
INSERT INTO "runs" VALUES(1,'e596aa4881dafad1',1,'','0.2.0',1.79811547918577814097e+09,NULL);
CREATE TABLE scans (
    id INTEGER PRIMARY KEY, run INTEGER NOT NULL, time REAL NOT NULL, now INTEGER,
    inputs TEXT, changes TEXT, checkpoint TEXT, resumes INTEGER NOT NULL
);
INSERT INTO "scans" VALUES(1,1,1.79811547918592548375e+09,NULL,NULL,NULL,'{"true":[],"timers":[]}',1);
INSERT INTO "scans" VALUES(2,1,1.79811547922913527483e+09,100,'[["track_read","main",1],["track_clear","main",1],["call_on_wired","H",1],["contacts_read","1",1],["track_read","exit",1],["contact","1","normal",1],["track_clear","exit",1],["reachable","P",1],["track_read","1",1],["track_clear","1",1],["contacts_read","P",1],["contacts_read","2",1],["contact","P","stop",1],["contact","2","normal",1],["track_read","2",1],["track_clear","2",1],["reachable","H",1],["contacts_read","H",1],["reachable","1",1],["contact","H","stop",1],["track_read","line",1],["track_clear","line",1],["reachable","L",1],["reachable","A",1],["reachable","2",1],["track_read","block",1],["contacts_read","L",1],["track_clear","block",1],["contacts_read","A",1],["contact","L","stop",1],["contact","A","stop",1],["restart",1],["running",1],["journal_works",1],["recorded",1]]','[["empty","block",1],["empty","2",1],["empty","main",1],["proved","1","normal",1],["empty","exit",1],["proved","2","normal",1],["empty","line",1],["empty","1",1],["stray","A",1],["stray","P",1],["ready","1","normal",1],["auto_wanted","A-H",1],["ready","2","normal",1],["stray","H",1],["stray","L",1],["stray_near","H-P",1],["stray_near","A-H",1],["stray_near","P-East",1],["stray_near","H-L",1],["auto_due","A-H",1],["layable","A-H",1],["berth_kept","P-East","1",1],["berth_kept","H-L","1",1],["berth_kept","H-P","1",1],["berth_kept","A-H","1",1],["aspect","H","stop",1],["was_empty","line",1],["aspect","P","stop",1],["was_empty","block",1],["aspect","L","stop",1],["was_empty","main",1],["auto_was_wanted","A-H",1],["was_empty","exit",1],["was_empty","1",1],["was_empty","2",1],["aspect","A","stop",1]]',NULL,0);
INSERT INTO "scans" VALUES(3,1,1.79811547922952270506e+09,200,'[["stop_delivered","H",1],["stop_delivered","P",1],["stop_delivered","A",1],["stop_delivered","L",1],["restart",0]]','[["closed","H",1],["closed","L",1],["closed","P",1],["closed","A",1],["stray","H",0],["stray","P",0],["stray","L",0],["stray","A",0],["stray_near","H-P",0],["stray_near","P-East",0],["stray_near","H-L",0],["stray_near","A-H",0]]',NULL,0);
INSERT INTO "scans" VALUES(4,1,1.7981154792296378613e+09,300,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(5,1,1798115479.2302,1100,'[]','[["clear","line",1],["clear","2",1],["clear","main",1],["clear","block",1],["clear","1",1],["clear","exit",1],["may_move","2",1],["may_move","1",1],["way_fit","A-H","1",1]]',NULL,0);
INSERT INTO "scans" VALUES(6,1,1.79811547923028469089e+09,1200,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(7,1,1.79811547924589729303e+09,30200,'[]','[["startup_timer",1],["waited",1],["accepted","A-H",1],["route","A-H","1","free",0],["route","A-H","1","setting",1],["lock","A-H","1","1",1],["active","A-H","1",1],["signal_taken","A",1],["selected","A-H",1],["section_locked","block",1]]',NULL,0);
INSERT INTO "scans" VALUES(8,1,1.79811547925010156634e+09,30300,'[["track_clear","line",0],["ask_set","H-L",1]]','[["empty","line",0],["clear","line",0],["occupied","line",1],["startup_timer",0],["auto_due","A-H",0],["way_fit","H-L","1",1],["layable","H-L",1],["laid","A-H",1],["accepted","A-H",0],["accepted","H-L",1],["route","H-L","1","free",0],["route","H-L","1","setting",1],["route","A-H","1","setting",0],["route","A-H","1","set",1],["lock","H-L","1","2",1],["opened","A-H","1",1],["lock","H-L","1","1",1],["expected","A-H","1",1],["active","H-L","1",1],["section_locked","1",1],["device_locked","1","reverse",1],["selected","H-L",1],["signal_taken","H",1],["open","A",1],["section_locked","loop",1],["called","1","reverse",1],["sent","1","reverse",1],["point","1","still",0],["point","1","moving",1],["motor","1","reverse",1],["aspect","A","proceed",1],["aspect","A","stop",0],["was_empty","line",0],["was_occupied","line",1]]',NULL,0);
INSERT INTO "scans" VALUES(9,1,1.79811547925236773493e+09,30400,'[["contact","1","normal",0],["contact","A","stop",0],["fed","1",1],["stop_delivered","A",0],["ask_set","H-L",0]]','[["closed","A",0],["proved","1","normal",0],["unclosed","A",1],["ready","1","normal",0],["layable","A-H",0],["accepted","H-L",0]]',NULL,0);
INSERT INTO "scans" VALUES(10,1,1.79811547925245118146e+09,30500,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(11,1,1.79811547925278401374e+09,30900,'[["contact","A","proceed",1]]','[["showing","A",1]]',NULL,0);
INSERT INTO "scans" VALUES(12,1,1.7981154792528874874e+09,31000,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(13,1,1.798115479254024744e+09,32800,'[["contact","1","reverse",1]]','[["proved","1","reverse",1],["point","1","moving",0],["point","1","still",1],["motor","1","reverse",0]]',NULL,0);
INSERT INTO "scans" VALUES(14,1,1.79811547925445342063e+09,32900,'[["fed","1",0]]','[["ready","1","reverse",1],["laid","H-L",1],["route","H-L","1","setting",0],["route","H-L","1","set",1],["opened","H-L","1",1],["rolling","loop","b",1],["open","H",1],["called","1","reverse",0],["aspect","H","proceed",1],["aspect","H","stop",0]]',NULL,0);
INSERT INTO "scans" VALUES(15,1,1.7981154792573204041e+09,33000,'[["contact","H","stop",0],["stop_delivered","H",0]]','[["closed","H",0],["unclosed","H",1],["layable","H-L",0]]',NULL,0);
INSERT INTO "scans" VALUES(16,1,1.79811547925739383699e+09,33100,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(17,1,1.79811547925767469405e+09,33500,'[["contact","H","proceed",1]]','[["showing","H",1]]',NULL,0);
INSERT INTO "scans" VALUES(18,1,1.79811547925773239139e+09,33600,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(19,1,1.79811547926648449902e+09,52500,'[["track_clear","block",0]]','[["occupied","block",1],["empty","block",0],["clear","block",0],["way_fit","A-H","1",0],["route","A-H","1","set",0],["route","A-H","1","entered",1],["was_entered","A-H","1",1],["expected","H-L","1",1],["ran_on","A-H","1",1],["open","A",0],["selected","A-H",0],["showing","A",0],["was_empty","block",0],["was_occupied","block",1],["aspect","A","stop",1],["aspect","A","proceed",0]]',NULL,0);
INSERT INTO "scans" VALUES(20,1,1.79811547926673698421e+09,52600,'[["contact","A","proceed",0],["stop_delivered","A",1]]','[["auto_due","A-H",1],["in_sight","A-H","1",1],["laid","A-H",0],["layable","A-H",1]]',NULL,0);
INSERT INTO "scans" VALUES(21,1,1.79811547926680040353e+09,52700,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(22,1,1.79811547926712369917e+09,53100,'[["contact","A","stop",1]]','[["closed","A",1],["unclosed","A",0]]',NULL,0);
INSERT INTO "scans" VALUES(23,1,1.79811547926720070832e+09,53200,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(24,1,1.79811547926775670055e+09,54500,'[]','[["was_steady","block",1]]',NULL,0);
INSERT INTO "scans" VALUES(25,1,1.79811547926780748371e+09,54600,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(26,1,1.79811547926898622519e+09,56900,'[["track_clear","line",1]]','[["empty","line",1],["occupied","line",0],["berth_left","A-H","1",1],["berth_kept","A-H","1",0],["was_empty","line",1],["was_occupied","line",0]]',NULL,0);
INSERT INTO "scans" VALUES(27,1,1.79811547926905632016e+09,57000,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(28,1,1.79811547926964855189e+09,57900,'[]','[["clear","line",1],["draws_clear","A-H","1",1],["route","A-H","1","entered",0],["route","A-H","1","arrived",1],["was_entered","A-H","1",0],["lock","A-H","1","1",0],["berth_kept","A-H","1",1],["berth_left","A-H","1",0],["ran_on","A-H","1",0],["signal_taken","A",0],["section_locked","block",0]]',NULL,0);
INSERT INTO "scans" VALUES(29,1,1.79811547926984810832e+09,58000,'[]','[["auto_due","A-H",0],["in_sight","A-H","1",0],["draws_clear","A-H","1",0],["layable","A-H",0],["route","A-H","1","arrived",0],["route","A-H","1","free",1],["active","A-H","1",0],["opened","A-H","1",0],["expected","A-H","1",0]]',NULL,0);
INSERT INTO "scans" VALUES(30,1,1.79811547926992917065e+09,58100,'[]','[["auto_due","A-H",1],["layable","A-H",1]]',NULL,0);
INSERT INTO "scans" VALUES(31,1,1.79811547927000427247e+09,58200,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(32,1,1.7981154792779552936e+09,74700,'[["track_clear","1",0]]','[["empty","1",0],["clear","1",0],["occupied","1",1],["may_move","1",0],["way_fit","H-L","1",0],["route","H-L","1","set",0],["route","H-L","1","entered",1],["was_entered","H-L","1",1],["ran_on","H-L","1",1],["may_be_in","H-L","1",1],["selected","H-L",0],["open","H",0],["showing","H",0],["aspect","H","stop",1],["was_empty","1",0],["aspect","H","proceed",0],["was_occupied","1",1]]',NULL,0);
INSERT INTO "scans" VALUES(33,1,1.79811547927819752692e+09,74800,'[["contact","H","proceed",0],["stop_delivered","H",1]]','[["remembered","loop",1],["in_sight","H-L","1",1],["laid","H-L",0]]',NULL,0);
INSERT INTO "scans" VALUES(34,1,1.79811547927827382093e+09,74900,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(35,1,1.79811547927861642838e+09,75400,'[["contact","H","stop",1]]','[["closed","H",1],["unclosed","H",0]]',NULL,0);
INSERT INTO "scans" VALUES(36,1,1.79811547927869057653e+09,75500,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(37,1,1.79811547927929759023e+09,76700,'[]','[["was_steady","1",1]]',NULL,0);
INSERT INTO "scans" VALUES(38,1,1.79811547927935075764e+09,76800,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(39,1,1.79811547928063344961e+09,79100,'[["track_clear","block",1]]','[["occupied","block",0],["empty","block",1],["berth_kept","H-L","1",0],["berth_left","H-L","1",1],["was_steady","block",0],["was_occupied","block",0],["was_empty","block",1]]',NULL,0);
INSERT INTO "scans" VALUES(40,1,1.7981154792807142735e+09,79200,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(41,1,1.79811547928139090542e+09,80100,'[]','[["clear","block",1],["draws_clear","H-L","1",1],["way_fit","A-H","1",1],["accepted","A-H",1],["route","A-H","1","free",0],["route","A-H","1","setting",1],["lock","A-H","1","1",1],["active","A-H","1",1],["drawn_clear","H-L","1",1],["signal_taken","A",1],["selected","A-H",1],["section_locked","block",1]]',NULL,0);
INSERT INTO "scans" VALUES(42,1,1.79811547928651094437e+09,80200,'[]','[["auto_due","A-H",0],["draws_clear","H-L","1",0],["laid","A-H",1],["accepted","A-H",0],["route","A-H","1","setting",0],["route","A-H","1","set",1],["opened","A-H","1",1],["open","A",1],["aspect","A","proceed",1],["aspect","A","stop",0]]',NULL,0);
INSERT INTO "scans" VALUES(43,1,1.79811547928685545923e+09,80300,'[["track_clear","1",1],["contact","A","stop",0],["stop_delivered","A",0]]','[["closed","A",0],["occupied","1",0],["empty","1",1],["unclosed","A",1],["layable","A-H",0],["was_steady","1",0],["was_occupied","1",0],["was_empty","1",1]]',NULL,0);
INSERT INTO "scans" VALUES(44,1,1.79811547928694391248e+09,80400,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(45,1,1.79811547928735852245e+09,80900,'[["contact","A","proceed",1]]','[["showing","A",1]]',NULL,0);
INSERT INTO "scans" VALUES(46,1,1.79811547928742885586e+09,81000,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(47,1,1.79811547928764700892e+09,81300,'[]','[["clear","1",1],["may_move","1",1]]',NULL,0);
INSERT INTO "scans" VALUES(48,1,1.79811547928771543495e+09,81400,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(49,1,1.79811547929618859289e+09,100300,'[]','[["gap_timer","H-L","1","2",1],["lock","H-L","1","1",0],["section_locked","1",0],["signal_taken","H",0],["device_locked","1","reverse",0]]',NULL,0);
INSERT INTO "scans" VALUES(50,1,1.79811547929656600957e+09,100400,'[]','[["route","H-L","1","entered",0],["route","H-L","1","arrived",1],["ran_on","H-L","1",0],["was_entered","H-L","1",0],["lock","H-L","1","2",0],["drawn_clear","H-L","1",0],["berth_kept","H-L","1",1],["left_in","loop",1],["berth_left","H-L","1",0],["section_locked","loop",0]]',NULL,0);
INSERT INTO "scans" VALUES(51,1,1.79811547929968023303e+09,100500,'[]','[["gap_timer","H-L","1","2",0],["in_sight","H-L","1",0],["route","H-L","1","arrived",0],["route","H-L","1","free",1],["may_be_in","H-L","1",0],["opened","H-L","1",0],["expected","H-L","1",0],["active","H-L","1",0]]',NULL,0);
INSERT INTO "scans" VALUES(52,1,1.79811547929977345473e+09,100600,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(53,1,1798115479.30145,105600,'[["ask_cancel","A-H",1]]','[["route","A-H","1","set",0],["route","A-H","1","cancelled",1],["auto_off","A-H",1],["open","A",0],["selected","A-H",0],["showing","A",0],["aspect","A","proceed",0],["aspect","A","stop",1]]',NULL,0);
INSERT INTO "scans" VALUES(54,1,1.79811547930344152448e+09,105700,'[["contact","A","proceed",0],["stop_delivered","A",1],["ask_cancel","A-H",0]]','[["laid","A-H",0],["way_fit","A-H","1",0]]',NULL,0);
INSERT INTO "scans" VALUES(55,1,1.7981154793034944535e+09,105800,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(56,1,1.79811547930400419232e+09,106300,'[["contact","A","stop",1]]','[["closed","A",1],["unclosed","A",0],["route","A-H","1","cancelled",0],["route","A-H","1","free",1],["lock","A-H","1","1",0],["active","A-H","1",0],["opened","A-H","1",0],["signal_taken","A",0],["section_locked","block",0]]',NULL,0);
INSERT INTO "scans" VALUES(57,1,1.7981154793041374683e+09,106400,'[]','[]',NULL,0);
CREATE TABLE stations (id INTEGER PRIMARY KEY, model TEXT NOT NULL);
INSERT INTO "stations" VALUES(1,'{"name":"One-way loop","plan":{"elements":{"line":{"name":"line","kind":"track","section":"line","detected":true,"length":500.0},"block":{"name":"block","kind":"track","section":"block","detected":true,"length":500.0},"main":{"name":"main","kind":"track","section":"main","detected":true,"length":300.0},"loop":{"name":"loop","kind":"track","section":"loop","detected":false,"length":300.0},"exit":{"name":"exit","kind":"track","section":"exit","detected":true,"length":500.0},"1":{"name":"1","kind":"point","section":"1","detected":true,"length":25.0},"2":{"name":"2","kind":"point","section":"2","detected":true,"length":25.0}},"links":[[["line","b"],["block","a"]],[["block","a"],["line","b"]],[["block","b"],["1","toe"]],[["1","toe"],["block","b"]],[["1","normal"],["main","a"]],[["main","a"],["1","normal"]],[["1","reverse"],["loop","a"]],[["loop","a"],["1","reverse"]],[["main","b"],["2","normal"]],[["2","normal"],["main","b"]],[["loop","b"],["2","reverse"]],[["2","reverse"],["loop","b"]],[["2","toe"],["exit","a"]],[["exit","a"],["2","toe"]]],"ends":{"West":{"name":"West","at":["line","a"],"buffer":false,"block":null},"East":{"name":"East","at":["exit","b"],"buffer":false,"block":null}},"signals":{"A":{"name":"A","at":["line","b"],"aspects":["stop","proceed"],"distant_for":null,"shunt":false,"automatic":true,"named":[],"calls_on":false},"H":{"name":"H","at":["block","b"],"aspects":["stop","proceed"],"distant_for":null,"shunt":false,"automatic":false,"named":[],"calls_on":true},"P":{"name":"P","at":["main","b"],"aspects":["stop","proceed"],"distant_for":null,"shunt":false,"automatic":false,"named":[],"calls_on":false},"L":{"name":"L","at":["loop","b"],"aspects":["stop","proceed"],"distant_for":null,"shunt":false,"automatic":false,"named":[],"calls_on":false}},"devices":{"1":{"name":"1","kind":"point","positions":["normal","reverse"],"proved":true,"section":"1","coupled":[],"passable":null,"rest":null,"contrary":[],"other_half":null,"further_sections":[],"approach":[],"warning":null},"2":{"name":"2","kind":"point","positions":["normal","reverse"],"proved":true,"section":"2","coupled":[],"passable":null,"rest":null,"contrary":[],"other_half":null,"further_sections":[],"approach":[],"warning":null}},"sections":{"line":true,"block":true,"main":true,"loop":false,"exit":true,"1":true,"2":true},"diagram":{}},"routes":{"A-H":{"name":"A-H","moves":[{"start":["line","b"],"signal":"A","exit":"H","steps":[{"section":"block","detected":true,"points":{},"flank_signals":[],"flank_watched":[],"flank_space":[]}],"approach":["line"],"path":[["block","b"]],"overlap":[],"main_signal":null,"last_track":null,"under_tail":0}],"positions":{},"off_path":{},"flank":{},"at_stop":[],"is_group":false,"aspect":null},"H-L":{"name":"H-L","moves":[{"start":["block","b"],"signal":"H","exit":"L","steps":[{"section":"1","detected":true,"points":{"1":"reverse"},"flank_signals":[],"flank_watched":[],"flank_space":[]},{"section":"loop","detected":false,"points":{},"flank_signals":[],"flank_watched":[],"flank_space":[]}],"approach":["block"],"path":[["1","reverse"],["loop","b"]],"overlap":[],"main_signal":null,"last_track":1,"under_tail":0}],"positions":{"1":"reverse"},"off_path":{},"flank":{},"at_stop":[],"is_group":false,"aspect":null},"H-P":{"name":"H-P","moves":[{"start":["block","b"],"signal":"H","exit":"P","steps":[{"section":"1","detected":true,"points":{"1":"normal"},"flank_signals":[],"flank_watched":[],"flank_space":[]},{"section":"main","detected":true,"points":{},"flank_signals":[],"flank_watched":[],"flank_space":[]}],"approach":["block"],"path":[["1","normal"],["main","b"]],"overlap":[],"main_signal":null,"last_track":1,"under_tail":0}],"positions":{"1":"normal"},"off_path":{},"flank":{},"at_stop":[],"is_group":false,"aspect":null},"P-East":{"name":"P-East","moves":[{"start":["main","b"],"signal":"P","exit":"East","steps":[{"section":"2","detected":true,"points":{"2":"normal"},"flank_signals":["L"],"flank_watched":[],"flank_space":[]},{"section":"exit","detected":true,"points":{},"flank_signals":[],"flank_watched":[],"flank_space":[]}],"approach":["main","1"],"path":[["2","toe"],["exit","b"]],"overlap":[],"main_signal":null,"last_track":null,"under_tail":0}],"positions":{"2":"normal"},"off_path":{},"flank":{},"at_stop":[],"is_group":false,"aspect":null},"L-East":{"name":"L-East","moves":[{"start":["loop","b"],"signal":"L","exit":"East","steps":[{"section":"2","detected":true,"points":{"2":"reverse"},"flank_signals":["P"],"flank_watched":[],"flank_space":[]},{"section":"exit","detected":true,"points":{},"flank_signals":[],"flank_watched":[],"flank_space":[]}],"approach":["loop","1"],"path":[["2","toe"],["exit","b"]],"overlap":[],"main_signal":null,"last_track":null,"under_tail":0}],"positions":{"2":"reverse"},"off_path":{},"flank":{},"at_stop":[],"is_group":false,"aspect":null}},"protectors":{"line":[],"block":["A"],"main":["H"],"loop":["H"],"exit":["L","P"],"1":["H"],"2":["L","P"]},"one_at_a_time":false,"exclusive":[],"rest":null,"timers":{"release":30.0,"throw":8.0,"clear":1.0,"gap":20.0,"open":null},"flank":true,"overlap":0.0,"omissions":[],"warnings":["A train that passes over or leaves loop is taken to be clear within 20 s (timers.gap). One that stops on the way is not seen, and can have points moved under it or a train sent into it","Vehicles that a train leaves behind on loop are not seen, and the track may be taken to be empty. Block the section while they stand there"],"clear_times":{},"supervision":false,"flank_space":false}');
CREATE INDEX checkpoints ON scans (id) WHERE checkpoint IS NOT NULL;
COMMIT;
