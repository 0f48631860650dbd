package program

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// served is the program with its panel's API.
type served struct {
	*process
	api string
}

func (h *home) serveAPI(flags ...string) served {
	p := h.start(program, append([]string{"--audio", "null", "--midi", "none", "--buffer", "1024", "--no-ui", "--panel-listen", "127.0.0.1:0"}, flags...)...)
	return served{p, p.link() + "api/"}
}

func (s served) call(method, route, body string) []byte {
	s.t.Helper()
	request, err := http.NewRequest(method, s.api+route, strings.NewReader(body))
	must(s.t, err)
	response, err := http.DefaultClient.Do(request)
	must(s.t, err)
	answer, err := io.ReadAll(response.Body)
	must(s.t, err)
	must(s.t, response.Body.Close())
	if response.StatusCode != http.StatusOK {
		s.t.Fatalf("%s %s: %s", route, body, answer)
	}
	return answer
}

// shows checks the preset, under the name "preset", and some parameters. An empty value is the preset's own.
func (s served) shows(want map[string]string) {
	s.t.Helper()
	var overview struct{ Preset string }
	must(s.t, json.Unmarshal(s.call("GET", "setup", ""), &overview))
	if overview.Preset != want["preset"] {
		s.t.Fatalf("%s plays, and not %v", overview.Preset, want)
	}
	var params []struct {
		Name, Value string
		Usual       string `json:"preset_value"`
	}
	must(s.t, json.Unmarshal(s.call("GET", "params", ""), &params))
	for _, param := range params {
		value, set := want[param.Name]
		if set && param.Value != value || !set && param.Value != param.Usual {
			s.t.Fatalf("%s is %s, against %v", param.Name, param.Value, want)
		}
	}
}

func TestRandomChangesOutlastKillsAndCanAllBeUndone(t *testing.T) {
	h := newHome(t)
	const comments = "# my own words\nformat = 1\n"
	settings := pianotest.Write(t, h.dir, "config/aliquot/settings.toml", comments)
	random := rand.New(rand.NewPCG(9, 26))
	history := []map[string]string{{"preset": "concert"}}
	s := h.serveAPI()
	set := func(name string) string {
		next := maps.Clone(history[len(history)-1])
		next[name] = fmt.Sprint(float64(300000+random.IntN(500000)) / 1e6)
		s.call("POST", "params", fmt.Sprintf("{%q: %s}", name, next[name]))
		history = append(history, next)
		return name + "=" + next[name]
	}
	for round := range 3 {
		for _, name := range []string{"room.level", "output.gain_db", "voicing.hardness"} {
			set(name)
			now := history[len(history)-1]
			preset := []string{"concert", "pop", "parlour"}[random.IntN(3)]
			switch kind := random.IntN(3); {
			case kind == 0:
				s.call("POST", "undo", "{}")
				history = history[:len(history)-1]
			case kind == 1 && preset != now["preset"]:
				s.call("POST", "preset", fmt.Sprintf(`{"name": %q}`, preset))
				next := maps.Clone(now)
				next["preset"] = preset
				delete(next, "room.level")
				delete(next, "voicing.hardness")
				history = append(history, next)
			}
			s.shows(history[len(history)-1])
		}
		last := set("touch.curve")
		if round == 1 {
			s.interrupt()
		} else {
			eventually(t, func() bool {
				stored, _ := os.ReadFile(h.path("config/aliquot/state.json"))
				return bytes.Contains(stored, []byte(last))
			}, "the state")
			must(t, s.Process.Kill())
			_ = s.Wait()
		}
		s = h.serveAPI()
		s.shows(history[len(history)-1])
	}
	for range history[1:] {
		s.call("POST", "undo", "{}")
	}
	s.shows(history[0])
	kept, err := os.ReadFile(settings)
	if err != nil || string(kept) != comments {
		t.Errorf("the settings file is now %q: %v", kept, err)
	}
}

func TestFlagsFreshStartsAndRendersStandApart(t *testing.T) {
	h := newHome(t)
	render := func() []byte {
		h.run("render", h.song("a.mid", score{}.On(0, 60, 90).Off(0.1, 60)), "-o", "a.wav")
		sound, err := os.ReadFile(h.path("a.wav"))
		must(t, err)
		must(t, os.Remove(h.path("a.wav")))
		return sound
	}
	before := render()
	s := h.serveAPI()
	s.call("POST", "preset", `{"name": "pop"}`)
	s.call("POST", "params", `{"output.gain_db": -34, "room.level": 0.5}`)
	s.interrupt()
	if !bytes.Equal(render(), before) {
		t.Error("a render follows what was left")
	}
	for _, c := range []struct {
		flags []string
		want  map[string]string
	}{
		{[]string{"--preset", "felt", "--set", "output.width=0.5"}, map[string]string{"preset": "felt", "output.gain_db": "-34", "output.width": "0.5"}},
		{[]string{"--fresh"}, map[string]string{"preset": "concert"}},
		{nil, map[string]string{"preset": "pop", "output.gain_db": "-34", "room.level": "0.5"}},
	} {
		s = h.serveAPI(c.flags...)
		s.shows(c.want)
		s.interrupt()
	}
}

func TestWhatHasGoneOrIsMistypedIsToldAndThePianoPlays(t *testing.T) {
	h := newHome(t)
	pianotest.Write(t, h.dir, "config/aliquot/settings.toml", "preset = 'gone'\nset = ['room.levl=0', 'touch.curve=0.5']\n[learn]\n74 = 'rom.level'\n")
	s := h.serveAPI("--learn", "75=room.level")
	for _, words := range []string{`there is no preset "gone"`, `line 2: there is no parameter "room.levl"`, `line 4: there is no parameter "rom.level"`} {
		s.says(words)
	}
	s.shows(map[string]string{"preset": "concert", "touch.curve": "0.5"})
	s.interrupt()

	h = newHome(t)
	pianotest.Write(t, h.dir, "config/aliquot/state.json",
		`{"format": 1, "setup": {"preset": "pop", "edits": ["voice=sample", "samples.path=/gone/piano.sfz"], "own": ["output.gain_db=-34"]}}`)
	s = h.serveAPI()
	s.says("the piano that you left cannot be played")
	s.shows(map[string]string{"preset": "concert", "output.gain_db": "-34"})
}

func TestCutOffRecordingAndTextFileAreExplainedPlainly(t *testing.T) {
	need(t, "ffmpeg")
	h := newHome(t)
	for name, c := range map[string][2]string{
		"cut.m4a":   {"\x00\x00\x00\x20ftypM4A \x00\x00\x00\x00M4A isomiso2", "it is damaged or cut short, or has no sound; copy it again from where it was recorded"},
		"notes.txt": {"practise the left hand", "it is text and not sound; choose a recording, such as a WAV, FLAC or MP3 file"},
	} {
		pianotest.Write(t, h.dir, name, c[0])
		h.start(program, "calibrate", "voice", "-o", "out.toml", name).says(name + ": " + c[1] + "\n")
	}
}
