package program

import (
	"encoding/json"
	"fmt"
	"html"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// terminal is the program in tmux, at 80 by 24.
type terminal struct{ *home }

func (h *home) terminal(flags string) terminal {
	term := terminal{h}
	h.env = append(h.env, "LANG=C.UTF-8")
	term.tmux("-f", "/dev/null", "new-session", "-d", "-x", "80", "-y", "24", fmt.Sprintf("%s %s; echo exit $?; sleep 600", program, flags))
	h.t.Cleanup(func() { term.tmux("kill-server") })
	return term
}

func (term terminal) tmux(args ...string) string {
	term.t.Helper()
	command := exec.Command(need(term.t, "tmux"), append([]string{"-S", "tmux.socket"}, args...)...)
	command.Dir, command.Env = term.dir, term.env
	out, err := command.CombinedOutput()
	if err != nil {
		term.t.Fatalf("%v: %s", err, out)
	}
	return string(out)
}

func (term terminal) shows(words string) (screen string) {
	term.t.Helper()
	var last lockedBuffer
	eventually(term.t, func() bool {
		screen = term.tmux("capture-pane", "-p", "-J")
		last.data.Reset()
		last.data.WriteString(screen)
		return strings.Contains(screen, words)
	}, "%q in:\n%s", words, &last)
	return screen
}

func (term terminal) figures() (figures map[string]float64) {
	_ = json.Unmarshal([]byte(regexp.MustCompile(`\{.*\}`).FindString(term.shows("exit 0"))), &figures) // its one text is left out
	return figures
}

var styling = regexp.MustCompile("\x1b\\[([0-9;]*)m([^\x1b]*)")

// html is the screen with its colours.
func (term terminal) html() string {
	colour, weight := "", ""
	return styling.ReplaceAllStringFunc(html.EscapeString(term.tmux("capture-pane", "-p", "-e")), func(run string) string {
		match := styling.FindStringSubmatch(run)
		for code := range strings.SplitSeq(match[1], ";") {
			if code == "0" || code == "39" || code == "" {
				colour = ""
			}
			if code == "0" || code == "22" || code == "" {
				weight = ""
			}
			colour += map[string]string{"31": "color:#e66;", "32": "color:#8c8;", "33": "color:#db6;", "36": "color:#6cd;"}[code]
			weight += map[string]string{"1": "font-weight:bold;", "2": "opacity:.55;"}[code]
		}
		return fmt.Sprintf(`<span style="%s%s">%s</span>`, colour, weight, match[2])
	})
}

func TestMonitorPlaysSwitchesResizesAndQuits(t *testing.T) {
	h := newHome(t)
	term := h.terminal("--audio null --midi none --record live.wav")
	term.shows("5.3 ms = MIDI 2.7 + buffer 2.7 + device 0.0")
	for _, step := range [][2]string{
		{"Space", "127 full"}, {"h", "1 sounding"}, {"b", "60 part"}, {"Right", "grand · waveguide"}, {"Right", "mellow · waveguide"}, {"Tab", "mellow (changed) · commuted"}, {"BSpace", "0 sounding"},
	} {
		term.tmux("send-keys", step[0])
		if term.shows(step[1]); step[0] == "h" {
			term.shows("0 down")
		}
	}
	if !strings.Contains(term.html(), "color:") {
		t.Error("it has no colour")
	}
	for _, size := range [][2]string{{"20", "5"}, {"130", "40"}} {
		term.tmux("resize-window", "-x", size[0], "-y", size[1])
		term.shows("ALIQUOT")
	}
	term.shows(strings.Repeat("┈", 100))
	term.tmux("send-keys", "q")
	term.shows("exit 0")
	wantPitch(t, h.sound("live.wav").FromOnset(), 0.05, 0.5, 69)
}

func TestMonitorChoosesAPresetSetsTheVolumeAndUndoes(t *testing.T) {
	h := newHome(t)
	pianotest.Write(t, h.path("config/aliquot/presets"), "a\x1b[31mb.toml", "# Mine\u202e!\nformat = 3\nbase = 'concert'\n")
	term := h.terminal("--audio null --midi none")
	term.shows("last velocity -")
	for _, step := range [][2]string{
		{"h", "last velocity 90"}, {"Down Down Down Down Up", "concert · modal · volume -3 dB"},
		{"Enter", "▶ concert"}, {"Down", "▶ salamander"}, {"Escape", "Latency"},
		{"Enter NPage NPage", "▶ a?[31mb     Mine?!"}, {"Enter", "a?[31mb · modal · volume -3 dB"},
		{"C-z", "concert · modal · volume -3 dB"}, {"C-y", "a?[31mb · modal"},
	} {
		term.tmux(append([]string{"send-keys"}, strings.Fields(step[0])...)...)
		term.shows(step[1])
	}
}

func TestMonitorHonoursNoColor(t *testing.T) {
	h := newHome(t)
	h.env = append(h.env, "NO_COLOR=1")
	term := h.terminal("--audio null --midi none")
	if term.shows("q quit"); strings.Contains(term.html(), "color:") {
		t.Error("it has colour")
	}
}

func TestBenchLiveJudgesJACKsOwnBuffer(t *testing.T) {
	h := newHome(t)
	h.jackd(48000, 2048, "-S")
	var report struct {
		Trials []struct{ Buffer, Callbacks int }
	}
	must(t, json.Unmarshal([]byte(h.run("bench", "--live", "--audio", "jack", "--json").stdout.String()), &report))
	if len(report.Trials) != 1 || report.Trials[0].Buffer != 2048 || report.Trials[0].Callbacks == 0 {
		t.Errorf("%+v", report)
	}
}
