//go:build cgo

package guest

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strings"
	"sync"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/live"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/internal/native/bridge"
)

// The shell hears of changes every reportTime, and of a state that keeps changing every restlessReports of those.
const reportTime, restlessReports = 50 * time.Millisecond, 20

type guest struct {
	pipe   pipe
	rig    *live.Rig
	worker worker

	lock  sync.Mutex
	state state
	// known is what the shell holds, and host what the DAW last set. They differ after a change on our side that
	// an LV2 host never heard of, so its stale value is passed over once where doubted.
	known, host values
	doubted     [len(knobs)]bool
	name        string
}

// Run plays until the shell's pipe ends. Handles are those of the bridge. OpenPanel shows the rig's panel and returns its address.
func Run(handles string, in io.Reader, out io.Writer, openPanel func(*live.Rig) (string, error)) (err error) {
	g := &guest{pipe: pipe{in: bufio.NewReader(in), out: out}}
	if err := g.start(handles); err != nil {
		g.tell(err.Error())
		return err
	}
	go g.report()
	for {
		kind, words, err := g.pipe.receive()
		if err != nil {
			return nil
		}
		switch kind {
		case "preset":
			go g.load(words)
		case "panel":
			link, err := openPanel(g.rig)
			if g.pipe.send("link", link); err != nil {
				g.tell(err.Error())
			}
		}
	}
}

func (g *guest) tell(line string) { g.pipe.send("message", text.Safe(line)) }

func (g *guest) start(handles string) error {
	end, err := bridge.Join(handles)
	if err != nil {
		return err
	}
	heard := map[string]string{}
	for heard["start"] == "" {
		kind, words, err := g.pipe.receive()
		if err != nil {
			return fmt.Errorf("the plug-in did not say how to start: %w", err)
		}
		heard[kind] = words
	}
	var rate, buffer int
	var offline bool
	if _, err := fmt.Sscan(heard["start"], &rate, &buffer, &offline); err != nil {
		return fmt.Errorf("the plug-in did not say how to start: %w", err)
	}
	preset, err := g.restore(heard["state"], heard["set"])
	if err != nil {
		return err
	}
	g.worker.init(g, end, rate, buffer, offline)
	// The player's settings stay out, so that a project sounds the same on any machine.
	options := live.Options{Preset: preset, Settings: &prefs.Settings{PedalDown: 127}, Guest: &g.worker, MIDI: "none", Notify: g.tell}
	if g.rig, err = live.Start(options); err != nil && (preset.Voice == "sample" || preset.Voice == "lv2") {
		g.tell(fmt.Sprintf("%v; the modelled piano plays in its place", err))
		g.state.replaceVoice(preset)
		g.rig, err = live.Start(options)
	}
	if err != nil {
		return err
	}
	g.reportKnobs()
	g.reportState()
	g.worker.begin()
	g.pipe.send("ready", "")
	return nil
}

// restore takes a state, and the knobs that the host has set since, each as its place and the bits of its value.
func (g *guest) restore(source, set string) (*configs.Preset, error) {
	preset, err := g.state.read(source, g.tell)
	if err != nil {
		return nil, err
	}
	g.host = valuesOf(preset)
	saved, count := parseValues(comment(source, hostComment))
	for i := range count {
		g.host[i], g.doubted[i] = saved[i], true
	}
	for line := range strings.Lines(set) {
		var i int
		var bits uint32
		if _, err := fmt.Sscan(line, &i, &bits); err != nil || i < 0 || i >= len(knobs) {
			continue
		}
		if value := math.Float32frombits(bits); isKnown(value) && g.believe(i, value) {
			_ = preset.Apply(setting(i, value))
		}
	}
	for i := range g.known {
		g.known[i] = unknown
	}
	return preset, nil
}

// believe takes a value from the host, and says whether it is news.
func (g *guest) believe(i int, value float32) bool {
	stale := g.doubted[i] && value == g.host[i]
	g.known[i], g.host[i], g.doubted[i] = value, value, false
	return !stale
}

// turn sets those knobs whose values are numbers.
func (g *guest) turn(to values) {
	g.lock.Lock()
	defer g.lock.Unlock()
	var settings []string
	for i, value := range to {
		if isKnown(value) && g.believe(i, value) {
			settings = append(settings, setting(i, value))
		}
	}
	if err := g.rig.Set(settings...); err != nil {
		g.tell(err.Error())
	}
	preset := g.rig.Preset()
	for i, value := range valuesOf(&preset) {
		if isKnown(to[i]) && max(value-to[i], to[i]-value) < 1e-4 { // as near as its range allows
			g.known[i] = value
		}
	}
}

func (g *guest) load(name string) {
	if err := g.rig.Load(name); err != nil {
		g.tell(err.Error())
		return
	}
	g.lock.Lock()
	g.state.forget(g.rig.Preset().Name)
	g.lock.Unlock()
	g.reportState()
}

// report tells the shell of whatever changes, by whoever's doing.
func (g *guest) report() {
	for seen, waited := g.rig.Edition(), 0; ; time.Sleep(reportTime) {
		g.worker.latency.Store(int32(g.rig.Latency()))
		edition := g.rig.Edition()
		if edition != seen {
			g.reportKnobs()
			waited++
		}
		if waited > 0 && (edition == seen || waited >= restlessReports) {
			g.reportState()
			waited = 0
		}
		seen = edition
	}
}

func (g *guest) reportKnobs() {
	g.lock.Lock()
	defer g.lock.Unlock()
	preset := g.rig.Preset()
	for i, value := range valuesOf(&preset) {
		if value != g.known[i] {
			g.known[i] = value
			g.pipe.send("value", fmt.Sprintf("%d %d", i, math.Float32bits(value)))
		}
	}
	if preset.Name != g.name {
		g.name = preset.Name
		g.pipe.send("presets", text.Safe(preset.Name)+"\n"+strings.Join(configs.Names(), "\n"))
	}
}

func (g *guest) reportState() {
	g.lock.Lock()
	defer g.lock.Unlock()
	if source, err := g.state.write(g.rig.Kept(), g.host); err != nil {
		g.tell("the piano cannot be saved as it is: " + err.Error())
	} else {
		g.pipe.send("state", source)
	}
}
