// Package pipewire asks a PipeWire server about its graph, and tells its ALSA, PulseAudio and JACK
// layers what we want. Nothing here is for the callback.
package pipewire

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
)

const (
	// usualQuantum is asked for unless the player has chosen, and usualRate is PipeWire's own default.
	usualQuantum, usualRate = 128, 48000
	askTime                 = 3 * time.Second
)

// Running says that a server answers where PipeWire's libraries look for one.
func Running() bool {
	path := cmp.Or(os.Getenv("PIPEWIRE_REMOTE"), "pipewire-0")
	folder := cmp.Or(os.Getenv("PIPEWIRE_RUNTIME_DIR"), os.Getenv("XDG_RUNTIME_DIR"))
	if !filepath.IsAbs(path) {
		path = filepath.Join(folder, path)
		if folder == "" {
			return false
		}
	}
	socket, err := net.DialTimeout("unix", path, askTime)
	return err == nil && socket.Close() == nil
}

// Graph is the clock that a new node would get.
type Graph struct {
	Rate, Quantum int
	// Sinks counts the outputs.
	Sinks int
}

var wanted atomic.Int64

// Want sets the quantum that is asked for from now on, or the usual one for 0.
func Want(frames int) { wanted.Store(int64(frames)) }

// Look assumes PipeWire's defaults if its tool pw-dump is missing.
func Look() Graph {
	ctx, cancel := context.WithTimeout(context.Background(), askTime)
	defer cancel()
	dump, err := exec.CommandContext(ctx, "pw-dump", "--no-colors").Output()
	graph := read(dump, cmp.Or(int(wanted.Load()), usualQuantum))
	if err != nil {
		graph.Sinks = 1
	}
	return graph
}

// value is a property, which may be written as a string or not.
type value string

func (v *value) UnmarshalJSON(data []byte) error {
	*v = value(strings.Trim(string(data), `"`))
	return nil
}

func (v value) number() int {
	n, _ := strconv.Atoi(string(v))
	return n
}

// frames reads a time such as 256/48000.
func (v value) frames(rate int) int {
	frames, per, _ := strings.Cut(string(v), "/")
	return value(frames).number() * rate / max(value(per).number(), 1)
}

type object struct {
	Props    map[string]value
	Metadata []struct{ Key, Value value }
	Info     struct {
		State value
		Props map[string]value
	}
}

func read(dump []byte, quantum int) Graph {
	var objects []object
	for lists := json.NewDecoder(bytes.NewReader(dump)); ; { // the news of an object that leaves is a list of its own
		var list []object
		var mismatch *json.UnmarshalTypeError // which leaves the rest good
		if err := lists.Decode(&list); err != nil && !errors.As(err, &mismatch) {
			break
		}
		objects = append(objects, list...)
	}
	settings := map[value]int{}
	for _, o := range objects {
		for _, m := range o.Metadata {
			if o.Props["metadata.name"] == "settings" {
				settings[m.Key] = m.Value.number()
			}
		}
	}
	g := Graph{Rate: cmp.Or(settings["clock.force-rate"], settings["clock.rate"], usualRate)}
	forced := settings["clock.force-quantum"]
	locked := false
	least := 0
	for _, o := range objects {
		props := o.Info.Props
		if props["media.class"] == "Audio/Sink" || props["media.class"] == "Audio/Duplex" {
			g.Sinks++
		}
		if o.Info.State != "running" || props["node.name"] == "Aliquot" {
			continue
		}
		forced = cmp.Or(forced, props["node.force-quantum"].number())
		locked = locked || props["node.lock-quantum"] == "true"
		frames := props["node.latency"].frames(g.Rate)
		if frames > 0 {
			least = min(cmp.Or(least, frames), frames)
		}
	}
	if locked { // by a JACK program, such as a DAW
		quantum = max(quantum, cmp.Or(least, settings["clock.quantum"]))
	}
	g.Quantum = cmp.Or(forced, max(quantum, settings["clock.min-quantum"]))
	return g
}

// offer sets those variables that the player has not, until restore is called.
func offer(variables map[string]string) (restore func()) {
	for name, value := range variables {
		_, theirs := os.LookupEnv(name)
		if theirs || os.Setenv(name, value) != nil {
			delete(variables, name)
		}
	}
	return func() {
		for name := range variables {
			_ = os.Unsetenv(name)
		}
	}
}

// AskAsJACK holds for a JACK client that is opened before restore is called. Ours can follow a change of quantum, so it locks none.
func AskAsJACK() (restore func()) {
	g := Look()
	variables := map[string]string{"PIPEWIRE_PROPS": "{ node.lock-quantum=false }"}
	if os.Getenv("PIPEWIRE_QUANTUM") == "" {
		variables["PIPEWIRE_LATENCY"] = fmt.Sprintf("%d/%d", g.Quantum, g.Rate)
	}
	return offer(variables)
}

// AskAsALSA names the node of a stream that is opened and started before restore is called.
func AskAsALSA() (restore func()) {
	const names = "node.name=Aliquot node.description=Aliquot application.name=Aliquot media.role=Music"
	return offer(map[string]string{"PIPEWIRE_ALSA": "{ " + names + " }", "PULSE_PROP": names})
}
