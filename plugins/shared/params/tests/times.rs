//! Lists of times, as people type them and programs export them.

use crossflux_params::parse_times;

#[test]
fn every_usual_form_gives_the_same_times() {
    for text in [
        "0.5\n1.25\n62\n",
        "0,5\n1,250\n62\n",
        "# snare\n\n  0.500  \n1.250 // ghost\n6.2e1",
        "0.500000\t0.500000\t\n\\\t100.0\t900.0\n1.250000\t1.300000\tghost, soft; 2\n62.000000\t62.000000\t3\n",
        "0,500000\t0,500000\tsnare\n1,250000\t1,250000\t\n62,000000\t62,000000\t\n",
        "0.5 snare\n1.25 ghost, soft\n62 snare\n",
        "0.5,snare\n1.25,ghost\n62,snare\n",
        "Take 3\ntime\n0.5\n1.25\n62\n",
        "name,time (ms)\nsnare,500\nghost,1250\nsnare,62000\n",
        "hit;Zeit\n1;0,5\n2;1,25\n3;62\n",
        "time_ms,velocity\n500,90\n1250,30\n62000,90\n",
        "Time in ms\n500\n1250\n62000\n",
        "note,onset\n38,0.5\n38,1.25\n38,62\n",
        "\ttime\n0\t0.5\n1\t1.25\n2\t62\n",
        "#,Name,Start\nM1,,0:00.500\nM2,ghost,0:01.250\nM3,,1:02.000\n",
        "0.5;0.5;snare\n1.25;1.25;\n62.0;62.0;3\n",
        "0.5 100\n1.25 30\n62.0 90\n",
        "500 ms\n1.25 s\n1:02\n",
        "\"0.5\"\n\"1.25\"\n\"62\"\n",
    ] {
        assert_eq!(parse_times(text).unwrap(), [0.5, 1.25, 62.0], "{text:?}");
    }
}

#[test]
fn a_fault_is_refused_with_its_line() {
    for (text, cause) in [
        ("", "no times"),
        ("snare hits\n", "no times"),
        ("0.5\nsnare\n1.0\n", "line 2"),
        ("0.5\n1.2x\n", "line 2"),
        ("0.5\n-1\n", "line 2: the time -1 s is before the start"),
        ("0.5, 1.25, 62", "a line of its own"),
        ("0.5 1.25\n2.5 3.25\n4.5\n", "a line of its own"),
        ("0.5, 1.25\n2.5, 3.25\n", "a line of its own"),
        ("0.5\t1.25\t2.5\n", "a line of its own"),
        ("Snare\n0.5,1.25,2.5\n", "a line of its own"),
        ("1,0.5\n2,1.25\n", "head their column"),
        ("1. 0.5\n2. 1.25\n", "head their column"),
        ("time (samples)\n22050\n", "line 1: the unit"),
    ] {
        let message = parse_times(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{text:?}: {message}");
    }
}
