package program

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestRenderWritesThePitchAtEachDepth(t *testing.T) {
	h := newHome(t)
	song := h.song("a.mid", score{}.On(0, 69, 100).Off(1, 69))
	for _, bits := range []string{"16", "24"} {
		figures := h.run("render", song, "-o", "a.wav", "--bits", bits, "--rate", "44100", "--json").figures()
		sound := h.sound("a.wav")
		within(t, "Hz", sound.Spectrum(0.1, 1).PeakHz(300, 600), 439, 441.5)
		within(t, "seconds", sound.Seconds()-figures["seconds"], -1e-6, 1e-6)
		within(t, "last 20 ms, dBFS", sound.LevelDB(sound.Seconds()-0.02, sound.Seconds()), -300, -85)
		within(t, "notes", figures["notes_played"], 1, 1)
	}
}

func TestPerformancesRenderWithHeadroom(t *testing.T) {
	files, err := filepath.Glob(pianotest.Data(t, "performances/*.mid"))
	must(t, err)
	within(t, "files", float64(len(files)), 5, 99)
	for _, file := range files {
		name, figures := filepath.Base(file), newHome(t).run("render", file, "-o", "out.wav", "--json").figures()
		within(t, name+": notes lost", figures["notes_read"]-figures["notes_played"], 0, 0)
		if !strings.HasPrefix(name, "stress") {
			within(t, name+": peak, dBFS", figures["peak_dbfs"], -20, -1)
			within(t, name+": limited blocks", figures["limited_blocks"], 0, 0)
		}
	}
}

func TestBadInputGetsOneLineAndLeavesNoOutput(t *testing.T) {
	h := newHome(t)
	h.song("a.mid", score{}.On(0, 60, 90))
	pianotest.Write(t, h.dir, "text.mid", "la la la")
	pianotest.Write(t, h.dir, "old.wav", "precious")
	for line, want := range map[string]string{
		"render text.mid -o old.wav":                              "not a MIDI file",
		"render none\x1b[2J.mid -o old.wav":                       "none?[2J.mid: no such file",
		"render a.mid -o old.wav --preset organ":                  "one of: grand",
		"render a.mid -o old.wav --voice organ":                   "waveguide",
		"render a.mid -o old.wav --set room.levl=0":               `did you mean "room.level"`,
		"render a.mid -o old.wav --set room.level=9":              "from 0 to 1",
		"render a.mid -o old.wav --rate 8000":                     "from 44100 to 192000",
		"render a.mid -o old.wav --bits 12":                       "16, 24 or 32",
		"render a.mid -o nowhere/out.wav":                         "cannot write nowhere/out.wav",
		"render a.mid -o a.mid":                                   "is the input",
		"play --audio kazoo --record old.wav":                     "jack, null",
		"play --audio jack --record old.wav":                      "no JACK server",
		"play --audio null --midi jack --record old.wav":          "no JACK server",
		"play --audio null --buffer 3":                            "from 16 to 8192",
		"render a.mid -o a.m4a":                                   "wav, flac, mp3, ogg, opus",
		"render a.mid -o a.mp3 --rate 96000":                      "no rate of 96000 Hz",
		"render a.mid -o old.wav --lufs -2":                       "from -40 to -8",
		"render a.mid text.mid -o old.wav":                        "give -o a folder",
		"render a.mid ./a.mid -o songs":                           "would both be written",
		"play --audio null --midi none --file a.mid --mute 2":     "the song has: 1 (",
		"play --audio null --midi none --file a.mid --loop 0:x-3": "not a time",
		"play --audio null --midi none --metronome 5":             "from 20 to 400",
		"render a.mid -o old.wav --set samples.path=~/no.sfz":     "/no.sfz: no such file",
		"render a.mid -o old.wav --samples a --plugin b":          "can't be used together",
		"rendr a.mid": "choose from: play, render",
		"play --loud": "unknown flag --loud",
	} {
		p := h.start(program, strings.Fields(line)...)
		if err := p.Wait(); err == nil || strings.Count(p.stderr.String(), "\n") != 1 || !strings.Contains(p.stderr.String(), want) {
			t.Errorf("%q: %v, %q; want one line with %q", line, err, &p.stderr, want)
		}
	}
	files, _ := os.ReadDir(h.dir)
	if old, _ := os.ReadFile(h.path("old.wav")); string(old) != "precious" || len(files) != 3 {
		t.Errorf("the folder now has %v, and the old file holds %.20q", files, old)
	}
}

func TestCtrlCLeavesAValidRecording(t *testing.T) {
	h := newHome(t)
	p := h.start(program, "--audio", "null", "--midi", "none", "--demo", "--record", "take.wav", "--json")
	p.says("pedal full")
	time.Sleep(100 * time.Millisecond)
	figures, sound := p.interrupt().figures(), h.sound("take.wav")
	within(t, "seconds missing", figures["seconds"]-sound.Seconds(), -0.001, 0.001)
	within(t, "level, dBFS", sound.LevelDB(0.2, 1), -50, -10)
	for _, name := range strings.Fields("notes_read notes_played peak_dbfs cpu_seconds callbacks xruns late_callbacks load_p50 load_p99 load_max latency_ms") {
		if _, given := figures[name]; !given {
			t.Errorf("the JSON lacks %s", name)
		}
	}
}
