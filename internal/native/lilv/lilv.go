// Package lilv finds LV2 instruments, and runs each in a child process. Only the methods that say so are for the callback.
package lilv

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/files/text"
)

// MostMessages is how many one block takes.
const MostMessages = 512

// ErrMissing marks the error of a machine or build that has no lilv.
var ErrMissing = errors.New("LV2 plug-ins need the lilv library")

// Plugin describes an installed LV2 plug-in.
type Plugin struct {
	URI  string `json:"uri"`
	Name string `json:"name"`
	// Instrument is false for an effect.
	Instrument bool `json:"-"`
}

// Options say which plug-in to start, and how.
type Options struct {
	Plugin Plugin
	// Preset is enough of the name of one of the plug-in's own, and State what Instance.State gave. Either may be empty.
	Preset, State string
	Host          Host
}

// Host is what a plug-in is told of the program. Offline, its background work is done within Run.
type Host struct {
	Rate    int
	Offline bool
}

// Control is an input port.
type Control struct {
	Symbol, Name string
	// Start is its value once the preset and the state have been loaded.
	Min, Max, Start float64
	Whole           bool
	// Ours marks the free-wheeling port, which follows Host.Offline whatever it is set to.
	Ours bool
	Port uint32
}

// Outcome is what became of a block.
type Outcome int

const (
	// Played means that the block's sound arrived.
	Played Outcome = iota
	// Missed means that no sound arrived in time. The block's messages still reach the plug-in.
	Missed
	// Lost gave none, and its messages are gone. When the plug-in is back, it may remember nothing.
	Lost
)

// Find takes a URI, or enough of a name to tell an instrument from the others.
func Find(wanted string) (Plugin, error) {
	all, err := Plugins()
	if err != nil {
		return Plugin{}, err
	}
	exact := slices.DeleteFunc(slices.Clone(all), func(p Plugin) bool { return p.URI != wanted && !strings.EqualFold(p.Name, wanted) })
	if len(exact) == 1 && !exact[0].Instrument {
		return Plugin{}, fmt.Errorf("%s is an effect, not an instrument; 'aliquot plugins' lists those", exact[0].Name)
	} else if len(exact) == 1 {
		return exact[0], nil
	}
	var names []string
	instruments := slices.DeleteFunc(all, func(p Plugin) bool { return !p.Instrument })
	for _, p := range instruments {
		names = append(names, fmt.Sprintf("%s (%s)", p.Name, p.URI))
	}
	if len(names) == 0 {
		return Plugin{}, fmt.Errorf("there is no LV2 instrument %q; none is installed", wanted)
	}
	i, err := text.Pick("LV2 instrument", wanted, names)
	if err != nil {
		return Plugin{}, err
	}
	return instruments[i], nil
}
