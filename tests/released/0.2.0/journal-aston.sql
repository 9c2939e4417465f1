-- A run of aston.yaml under release 0.2.0, killed with a train on the line. It may never change.
PRAGMA application_id = 1094929730;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE events (
    scan INTEGER NOT NULL, number INTEGER NOT NULL,
    kind TEXT NOT NULL, subject TEXT NOT NULL, text TEXT NOT NULL, PRIMARY KEY (scan, number)
) WITHOUT ROWID;
INSERT INTO "events" VALUES(1,0,'notice','journal','The controller starts on the simulator');
INSERT INTO "events" VALUES(2,0,'notice','E','line E: not known to be empty; when it is, both signallers reset it');
INSERT INTO "events" VALUES(6,0,'request','E','line E is reset at this end');
INSERT INTO "events" VALUES(6,1,'notice','E','line E: reset here, and waiting for Brook to do the same');
INSERT INTO "events" VALUES(10,0,'notice','E','line E: reset at both ends');
INSERT INTO "events" VALUES(11,0,'notice','E','line E: free');
INSERT INTO "events" VALUES(15,0,'request','E','a train is offered at E');
INSERT INTO "events" VALUES(15,1,'section','one','section one is occupied');
INSERT INTO "events" VALUES(15,2,'notice','E','line E: a train is offered to Brook');
INSERT INTO "events" VALUES(19,0,'notice','E','line E: Brook has accepted a train');
INSERT INTO "events" VALUES(20,0,'request','out-one','out-one accepted');
INSERT INTO "events" VALUES(20,1,'notice','E','line E: a route is set for the train to Brook');
INSERT INTO "events" VALUES(22,0,'route','out-one','out-one set');
INSERT INTO "events" VALUES(22,1,'signal','X1','signal X1 goes to proceed');
INSERT INTO "events" VALUES(29,0,'section','1','section 1 is occupied');
INSERT INTO "events" VALUES(29,1,'route','out-one','a train has entered out-one');
INSERT INTO "events" VALUES(29,2,'signal','X1','signal X1 goes to stop');
INSERT INTO "events" VALUES(29,3,'notice','E','line E: a train is on its way to Brook');
INSERT INTO "events" VALUES(35,0,'section','line','section line is occupied');
INSERT INTO "events" VALUES(43,0,'section','one','section one is clear');
INSERT INTO "events" VALUES(45,0,'section','1','section 1 is clear');
INSERT INTO "events" VALUES(47,0,'route','out-one','out-one free');
INSERT INTO "events" VALUES(51,0,'section','line','section line is clear');
CREATE TABLE held_locks (
    id INTEGER PRIMARY KEY CHECK (id = 1), bits TEXT NOT NULL, digest TEXT NOT NULL
);
INSERT INTO "held_locks" VALUES(1,'[["block","E","sent",1],["waited",1]]','34fe430c7a443df35f0a26ce2f0317e9e40ce57eb3ec587da9d6bc5f50197a12');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, token TEXT NOT NULL UNIQUE, station INTEGER NOT NULL,
    rig TEXT NOT NULL, release TEXT NOT NULL, started REAL NOT NULL, ended REAL
);
INSERT INTO "runs" VALUES(1,'efda902e05da08c0',1,'','0.2.0',1.79811547942568778985e+09,NULL);
CREATE TABLE scans (
    id INTEGER PRIMARY KEY, run INTEGER NOT NULL, time REAL NOT NULL, now INTEGER,
    inputs TEXT, changes TEXT, checkpoint TEXT, resumes INTEGER NOT NULL
);
INSERT INTO "scans" VALUES(1,1,1.79811547942586445812e+09,NULL,NULL,NULL,'{"true":[],"timers":[]}',1);
INSERT INTO "scans" VALUES(2,1,1798115479.46392,100,'[["track_clear","one",1],["track_read","one",1],["call_on_wired","X1",1],["contact","H","stop",1],["track_clear","1",1],["contact","1","normal",1],["reachable","X2",1],["track_read","two",1],["contacts_read","1",1],["call_on_wired","X2",1],["call_on_wired","H",1],["contacts_read","H",1],["reachable","1",1],["track_clear","line",1],["contacts_read","X1",1],["track_read","1",1],["reachable","H",1],["contact","X2","stop",1],["track_read","line",1],["contact","X1","stop",1],["track_clear","two",1],["contacts_read","X2",1],["reachable","X1",1],["trusted",1],["restart",1],["running",1],["journal_works",1],["recorded",1]]','[["empty","two",1],["says","E","unknown",1],["empty","one",1],["empty","1",1],["proved","1","normal",1],["empty","line",1],["ready","1","normal",1],["stray","X2",1],["stray","H",1],["stray","X1",1],["stray_near","in-one",1],["waited",1],["berth_kept","out-two","1",1],["berth_kept","out-one","1",1],["berth_kept","in-two","1",1],["berth_kept","in-one","1",1],["aspect","X2","stop",1],["aspect","H","stop",1],["was_empty","one",1],["was_empty","two",1],["was_empty","line",1],["was_empty","1",1],["aspect","X1","stop",1]]',NULL,0);
INSERT INTO "scans" VALUES(3,1,1.79811547946866846087e+09,200,'[["stop_delivered","X2",1],["stop_delivered","X1",1],["stop_delivered","H",1],["restart",0],["hears","E","unknown",1]]','[["closed","H",1],["closed","X1",1],["closed","X2",1],["stray","H",0],["stray","X1",0],["stray","X2",0],["stray_near","in-one",0]]',NULL,0);
INSERT INTO "scans" VALUES(4,1,1.79811547946945524218e+09,300,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(5,1,1.7981154794837660789e+09,1100,'[]','[["clear","1",1],["clear","one",1],["clear","line",1],["clear","two",1],["may_move","1",1],["says_clear","E",1]]',NULL,0);
INSERT INTO "scans" VALUES(6,1,1.79811547948468351365e+09,1200,'[["ask_reset","E",1],["hears_clear","E",1]]','[["block","E","unknown",0],["block","E","reset",1],["listens_afresh","E",1]]',NULL,0);
INSERT INTO "scans" VALUES(7,1,1.79811547948576569552e+09,1300,'[["recorded",0],["ask_reset","E",0],["hears","E","unknown",0],["hears_clear","E",0]]','[["says","E","unknown",0],["listens_afresh","E",0]]',NULL,0);
INSERT INTO "scans" VALUES(8,1,1.79811547948850297923e+09,1400,'[["recorded",1]]','[["says","E","reset",1]]',NULL,0);
INSERT INTO "scans" VALUES(9,1,1.79811547948896980285e+09,1500,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(10,1,1.79811547948955512046e+09,1600,'[["hears","E","agreed",1],["hears_clear","E",1]]','[["block","E","reset",0],["block","E","agreed",1]]',NULL,0);
INSERT INTO "scans" VALUES(11,1,1.79811547949208521846e+09,1700,'[]','[["says","E","reset",0],["says","E","agreed",1],["block","E","agreed",0],["block","E","normal",1]]',NULL,0);
INSERT INTO "scans" VALUES(12,1,1.79811547949449157717e+09,1800,'[]','[["says","E","agreed",0],["says","E","normal",1]]',NULL,0);
INSERT INTO "scans" VALUES(13,1,1.79811547949517130853e+09,1900,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(14,1,1.79811547949581766129e+09,2000,'[["hears","E","agreed",0],["hears","E","normal",1]]','[]',NULL,0);
INSERT INTO "scans" VALUES(15,1,1.79811547949717521663e+09,2100,'[["track_clear","one",0],["ask_offer","E",1]]','[["clear","one",0],["occupied","one",1],["empty","one",0],["block","E","normal",0],["block","E","offered",1],["was_occupied","one",1],["was_empty","one",0]]',NULL,0);
INSERT INTO "scans" VALUES(16,1,1.79811547949750137327e+09,2200,'[["recorded",0],["ask_offer","E",0]]','[["says","E","normal",0]]',NULL,0);
INSERT INTO "scans" VALUES(17,1,1.79811547950003075601e+09,2300,'[["recorded",1]]','[["says","E","offered",1]]',NULL,0);
INSERT INTO "scans" VALUES(18,1,1.79811547950128245354e+09,2400,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(19,1,1.79811547950191688537e+09,2500,'[["hears","E","normal",0],["hears","E","accepted",1]]','[["block","E","offered",0],["block","E","clear",1]]',NULL,0);
INSERT INTO "scans" VALUES(20,1,1.7981154795046572685e+09,2600,'[["ask_set","out-one",1]]','[["says","E","offered",0],["says","E","clear",1],["way_fit","out-one","1",1],["layable","out-one",1],["accepted","out-one",1],["route","out-one","1","free",0],["route","out-one","1","setting",1],["block","E","clear",0],["block","E","taken",1],["lock","out-one","1","2",1],["active","out-one","1",1],["lock","out-one","1","1",1],["section_locked","1",1],["signal_taken","X1",1],["signal_kept","X2",1],["section_locked","line",1],["device_locked","1","normal",1],["selected","out-one",1],["called","1","normal",1]]',NULL,0);
INSERT INTO "scans" VALUES(21,1,1.79811547950531578059e+09,2700,'[["recorded",0],["ask_set","out-one",0]]','[["says","E","clear",0],["laid","out-one",1],["accepted","out-one",0]]',NULL,0);
INSERT INTO "scans" VALUES(22,1,1.79811547950790715216e+09,2800,'[["recorded",1]]','[["says","E","taken",1],["route","out-one","1","setting",0],["route","out-one","1","set",1],["expected","out-one","1",1],["opened","out-one","1",1],["open","X1",1],["called","1","normal",0],["aspect","X1","proceed",1],["aspect","X1","stop",0]]',NULL,0);
INSERT INTO "scans" VALUES(23,1,1.79811547950891208649e+09,2900,'[["contact","X1","stop",0],["stop_delivered","X1",0]]','[["closed","X1",0],["unclosed","X1",1],["layable","out-one",0]]',NULL,0);
INSERT INTO "scans" VALUES(24,1,1.7981154795091648102e+09,3000,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(25,1,1.79811547950998854633e+09,3400,'[["contact","X1","proceed",1]]','[["showing","X1",1]]',NULL,0);
INSERT INTO "scans" VALUES(26,1,1.79811547951018571847e+09,3500,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(27,1,1.79811547951115489009e+09,4100,'[]','[["was_steady","one",1]]',NULL,0);
INSERT INTO "scans" VALUES(28,1,1.79811547951132345195e+09,4200,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(29,1,1.7981154795128540993e+09,5100,'[["track_clear","1",0]]','[["occupied","1",1],["empty","1",0],["clear","1",0],["may_move","1",0],["way_fit","out-one","1",0],["route","out-one","1","set",0],["route","out-one","1","entered",1],["block","E","taken",0],["block","E","sent",1],["was_entered","out-one","1",1],["selected","out-one",0],["open","X1",0],["rolling","line","b",1],["showing","X1",0],["aspect","X1","stop",1],["aspect","X1","proceed",0],["was_empty","1",0],["was_occupied","1",1]]',NULL,0);
INSERT INTO "scans" VALUES(30,1,1.79811547951602363586e+09,5200,'[["contact","X1","proceed",0],["stop_delivered","X1",1]]','[["says","E","sent",1],["says","E","taken",0],["in_sight","out-one","1",1],["laid","out-one",0]]',NULL,0);
INSERT INTO "scans" VALUES(31,1,1.7981154795162613392e+09,5300,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(32,1,1.79811547951730251316e+09,5700,'[["contact","X1","stop",1]]','[["closed","X1",1],["unclosed","X1",0]]',NULL,0);
INSERT INTO "scans" VALUES(33,1,1.7981154795174438953e+09,5800,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(34,1,1.79811547951780200003e+09,6000,'[["hears","E","accepted",0],["hears","E","coming",1]]','[]',NULL,0);
INSERT INTO "scans" VALUES(35,1,1.79811547951933336261e+09,7100,'[["track_clear","line",0]]','[["occupied","line",1],["empty","line",0],["clear","line",0],["says_clear","E",0],["reached","out-one","1","2",1],["was_steady","1",1],["was_occupied","line",1],["was_empty","line",0]]',NULL,0);
INSERT INTO "scans" VALUES(36,1,1.79811547951957368847e+09,7200,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(37,1,1.79811547952314543718e+09,9100,'[]','[["was_steady","line",1]]',NULL,0);
INSERT INTO "scans" VALUES(38,1,1.798115479523396492e+09,9200,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(39,1,1.79811547952704358106e+09,11700,'[["track_clear","one",1]]','[["occupied","one",0],["empty","one",1],["berth_left","out-one","1",1],["berth_kept","out-one","1",0],["was_steady","one",0],["was_occupied","one",0],["was_empty","one",1]]',NULL,0);
INSERT INTO "scans" VALUES(40,1,1.79811547952726292608e+09,11800,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(41,1,1.79811547952804684641e+09,12300,'[["track_clear","1",1]]','[["occupied","1",0],["empty","1",1],["ran_on","out-one","1",1],["was_steady","1",0],["was_occupied","1",0],["was_empty","1",1]]',NULL,0);
INSERT INTO "scans" VALUES(42,1,1.79811547952826189999e+09,12400,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(43,1,1.79811547952871632577e+09,12700,'[]','[["clear","one",1]]',NULL,0);
INSERT INTO "scans" VALUES(44,1,1.79811547952892303468e+09,12800,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(45,1,1.79811547952970910077e+09,13300,'[]','[["clear","1",1],["may_move","1",1],["lock","out-one","1","1",0],["section_locked","1",0],["signal_kept","X2",0],["signal_taken","X1",0],["device_locked","1","normal",0]]',NULL,0);
INSERT INTO "scans" VALUES(46,1,1.79811547953027629853e+09,13400,'[]','[["route","out-one","1","entered",0],["route","out-one","1","arrived",1],["was_entered","out-one","1",0],["lock","out-one","1","2",0],["berth_left","out-one","1",0],["reached","out-one","1","2",0],["ran_on","out-one","1",0],["berth_kept","out-one","1",1],["section_locked","line",0]]',NULL,0);
INSERT INTO "scans" VALUES(47,1,1.79811547953067088134e+09,13500,'[]','[["in_sight","out-one","1",0],["route","out-one","1","arrived",0],["route","out-one","1","free",1],["opened","out-one","1",0],["active","out-one","1",0],["expected","out-one","1",0]]',NULL,0);
INSERT INTO "scans" VALUES(48,1,1.79811547953099107747e+09,13600,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(49,1,1.79811547955288028718e+09,28300,'[["track_clear","line",1]]','[["occupied","line",0],["empty","line",1],["was_steady","line",0],["was_occupied","line",0],["was_empty","line",1]]',NULL,0);
INSERT INTO "scans" VALUES(50,1,1.7981154795539560318e+09,28400,'[]','[]',NULL,0);
INSERT INTO "scans" VALUES(51,1,1.79811547955529427524e+09,29300,'[]','[["clear","line",1],["says_clear","E",1],["rolling","line","b",0]]',NULL,0);
INSERT INTO "scans" VALUES(52,1,1.7981154795556633472e+09,29400,'[]','[]',NULL,0);
CREATE TABLE stations (id INTEGER PRIMARY KEY, model TEXT NOT NULL);
INSERT INTO "stations" VALUES(1,'{"name":"Aston","plan":{"elements":{"one":{"name":"one","kind":"track","section":"one","detected":true,"length":250.0},"two":{"name":"two","kind":"track","section":"two","detected":true,"length":250.0},"line":{"name":"line","kind":"track","section":"line","detected":true,"length":300.0},"1":{"name":"1","kind":"point","section":"1","detected":true,"length":null}},"links":[[["one","b"],["1","normal"]],[["1","normal"],["one","b"]],[["two","b"],["1","reverse"]],[["1","reverse"],["two","b"]],[["1","toe"],["line","a"]],[["line","a"],["1","toe"]]],"ends":{"Stop1":{"name":"Stop1","at":["one","a"],"buffer":true,"block":null},"Stop2":{"name":"Stop2","at":["two","a"],"buffer":true,"block":null},"E":{"name":"E","at":["line","b"],"buffer":false,"block":["Brook","W"]}},"signals":{"X1":{"name":"X1","at":["one","b"],"aspects":["stop","proceed"],"distant_for":null,"shunt":false,"automatic":false,"named":[],"calls_on":true},"X2":{"name":"X2","at":["two","b"],"aspects":["stop","proceed"],"distant_for":null,"shunt":false,"automatic":false,"named":[],"calls_on":true},"H":{"name":"H","at":["line","a"],"aspects":["stop","proceed"],"distant_for":null,"shunt":false,"automatic":false,"named":[],"calls_on":true}},"devices":{"1":{"name":"1","kind":"point","positions":["normal","reverse"],"proved":true,"section":"1","coupled":[],"passable":null,"rest":null,"contrary":[],"other_half":null,"further_sections":[],"approach":[],"warning":null}},"sections":{"one":true,"two":true,"line":true,"1":true},"diagram":{}},"routes":{"in-one":{"name":"in-one","moves":[{"start":["line","a"],"signal":"H","exit":"Stop1","steps":[{"section":"1","detected":true,"points":{"1":"normal"},"flank_signals":["X2"],"flank_watched":[],"flank_space":[]},{"section":"one","detected":true,"points":{},"flank_signals":[],"flank_watched":[],"flank_space":[]}],"approach":["line"],"path":[["1","normal"],["one","a"]],"overlap":[],"main_signal":null,"last_track":1,"under_tail":1}],"positions":{"1":"normal"},"off_path":{},"flank":{},"at_stop":[],"is_group":false,"aspect":null},"in-two":{"name":"in-two","moves":[{"start":["line","a"],"signal":"H","exit":"Stop2","steps":[{"section":"1","detected":true,"points":{"1":"reverse"},"flank_signals":["X1"],"flank_watched":[],"flank_space":[]},{"section":"two","detected":true,"points":{},"flank_signals":[],"flank_watched":[],"flank_space":[]}],"approach":["line"],"path":[["1","reverse"],["two","a"]],"overlap":[],"main_signal":null,"last_track":1,"under_tail":1}],"positions":{"1":"reverse"},"off_path":{},"flank":{},"at_stop":[],"is_group":false,"aspect":null},"out-one":{"name":"out-one","moves":[{"start":["one","b"],"signal":"X1","exit":"E","steps":[{"section":"1","detected":true,"points":{"1":"normal"},"flank_signals":["X2"],"flank_watched":[],"flank_space":[]},{"section":"line","detected":true,"points":{},"flank_signals":[],"flank_watched":[],"flank_space":[]}],"approach":["one"],"path":[["1","toe"],["line","b"]],"overlap":[],"main_signal":null,"last_track":null,"under_tail":2}],"positions":{"1":"normal"},"off_path":{},"flank":{},"at_stop":[],"is_group":false,"aspect":null},"out-two":{"name":"out-two","moves":[{"start":["two","b"],"signal":"X2","exit":"E","steps":[{"section":"1","detected":true,"points":{"1":"reverse"},"flank_signals":["X1"],"flank_watched":[],"flank_space":[]},{"section":"line","detected":true,"points":{},"flank_signals":[],"flank_watched":[],"flank_space":[]}],"approach":["two"],"path":[["1","toe"],["line","b"]],"overlap":[],"main_signal":null,"last_track":null,"under_tail":2}],"positions":{"1":"reverse"},"off_path":{},"flank":{},"at_stop":[],"is_group":false,"aspect":null}},"protectors":{"one":["H"],"two":["H"],"line":["X1","X2"],"1":["H","X1","X2"]},"one_at_a_time":false,"exclusive":[],"rest":null,"timers":{"release":15.0,"throw":8.0,"clear":1.0,"gap":null,"open":null},"flank":true,"overlap":0.0,"omissions":[],"warnings":[],"clear_times":{},"supervision":false,"flank_space":false}');
CREATE INDEX checkpoints ON scans (id) WHERE checkpoint IS NOT NULL;
COMMIT;
