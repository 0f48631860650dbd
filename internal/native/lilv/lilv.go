// Package lilv finds and runs LV2 instruments. Only Instance.Run is for the callback.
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

// Plugin is one that is installed.
type Plugin struct {
	URI  string `json:"uri"`
	Name string `json:"name"`
	// Instrument is false for an effect.
	Instrument bool `json:"-"`
}

// Control is an input port.
type Control struct {
	Symbol, Name      string
	Min, Max, Default float64
	Whole             bool
	index             int
}

// Message is a MIDI message at a frame of a block.
type Message struct{ Frame, Status, Data1, Data2 byte }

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
