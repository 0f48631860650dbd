package configs

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// Param describes one parameter. Each is declared once, in the tags of the field that holds it.
type Param struct {
	// Name is dotted. In the parameters that each key has, * stands for a note such as C4.
	Name  string `json:"name"`
	Group string `json:"group"`
	// Kind is "number", "integer", "switch", "choice", "text", "file" or "list".
	Kind    string   `json:"kind"`
	Unit    string   `json:"unit"`
	Min     float64  `json:"min"`
	Max     float64  `json:"max"`
	Choices []string `json:"choices"`
	// Default is the value before any preset changes it; it is empty where that differs by key.
	Default string `json:"default"`
	Help    string `json:"help"`

	// Owner is OwnedByPiano or OwnedByPlayer.
	Owner string `json:"owner"`
	// Voices are those that it acts on. With none, it acts on all.
	Voices []string `json:"voices"`

	costs string // its usual Cost, and then any others as VOICE:COST, with commas between
	index []int  // through the fields of Preset; eachKey where the keys' array is met
}

const eachKey = -1

func (p *Param) ofEachKey() bool { return strings.Contains(p.Name, "*") }

// Params lists every parameter.
func Params() []Param { return slices.Clone(table()) }

// table has the parameters of each key last, whichever stage declares them.
var table = sync.OnceValue(func() []Param {
	all := describe(reflect.TypeFor[Preset](), Param{Group: "Voice", Owner: OwnedByPiano})
	general := slices.DeleteFunc(slices.Clone(all), func(p Param) bool { return p.ofEachKey() })
	ofKeys := slices.DeleteFunc(all, func(p Param) bool { return !p.ofEachKey() })
	return append(general, ofKeys...)
})

var byName = sync.OnceValue(func() map[string]*Param {
	params := map[string]*Param{}
	for i := range table() {
		params[table()[i].Name] = &table()[i]
	}
	return params
})

// describe lists the parameters in a struct. Each takes from the section that holds it the
// start of its name, its group, and any of the tags owner, acts and cost that it does not have itself.
func describe(t reflect.Type, section Param) (params []Param) {
	for field := range t.Fields() {
		name, title := field.Tag.Get("toml"), field.Tag.Get("title")
		if name == "-" || !field.IsExported() {
			continue
		}
		p := section
		p.Name += name
		p.Group = cmp.Or(title, field.Tag.Get("group"), p.Group)
		p.Owner = cmp.Or(field.Tag.Get("owner"), p.Owner)
		p.costs = cmp.Or(field.Tag.Get("cost"), p.costs)
		p.index = slices.Concat(p.index, field.Index)
		if acts, ok := field.Tag.Lookup("acts"); ok {
			p.Voices = strings.Split(acts, ",")
		}
		switch {
		case name == "":
			params = append(params, describe(field.Type, p)...)
		case title == "":
			params = append(params, leaf(field, p))
		case field.Type.Kind() == reflect.Array:
			p.Name += ".*."
			p.index = append(p.index, eachKey)
			params = append(params, describe(field.Type.Elem(), p)...)
		default:
			p.Name += "."
			params = append(params, describe(field.Type, p)...)
		}
	}
	return params
}

func leaf(field reflect.StructField, p Param) Param {
	p.Unit, p.Default, p.Help = field.Tag.Get("unit"), field.Tag.Get("default"), field.Tag.Get("help")
	low, high, _ := strings.Cut(field.Tag.Get("range"), ",")
	p.Min, _ = strconv.ParseFloat(low, 64)
	p.Max, _ = strconv.ParseFloat(high, 64)
	p.Kind = map[reflect.Kind]string{
		reflect.Float64: "number", reflect.Int: "integer", reflect.Bool: "switch", reflect.String: "text",
		reflect.Array: "list", reflect.Slice: "list",
	}[field.Type.Kind()]
	choices := field.Tag.Get("choices")
	if choices != "" {
		p.Kind, p.Choices = "choice", strings.Split(choices, ",")
	} else if field.Tag.Get("file") != "" {
		p.Kind = "file"
	}
	return p
}

// Describe returns the parameter of a name, such as room.level or keys.C4.cents.
func Describe(name string) (Param, error) {
	param, _, err := lookUp(name)
	if err != nil {
		return Param{}, err
	}
	return *param, nil
}

func lookUp(name string) (param *Param, key int, err error) {
	_, control := controlOf(name)
	if control != nil {
		return control, 0, nil
	}
	general, note := name, "C4"
	parts := strings.Split(name, ".")
	if len(parts) == 3 && parts[0] == "keys" {
		general, note = "keys.*."+parts[2], parts[1]
		number, ok := piano.Parse(note)
		key = number - piano.LowestNote
		if !ok || key < 0 || key >= piano.Keys {
			return nil, 0, fmt.Errorf("%s: there is no key %q; choose from A0 to C8", name, note)
		}
	}
	param = byName()[general]
	if param != nil {
		return param, key, nil
	}
	var names, siblings []string
	for _, p := range table() {
		names = append(names, strings.Replace(p.Name, "*", note, 1))
	}
	nearest := text.Nearest(name, names)
	section := nearest[:strings.LastIndex(nearest, ".")+1]
	for _, other := range names {
		if rest, ok := strings.CutPrefix(other, section); ok && !strings.Contains(rest, ".") {
			siblings = append(siblings, rest)
		}
	}
	return nil, 0, fmt.Errorf("there is no parameter %q; did you mean %q? Beside it are: %s ('aliquot params' lists all)",
		name, nearest, text.List(siblings))
}

func (p *Preset) find(name string) (*Param, reflect.Value, error) {
	param, key, err := lookUp(name)
	if err != nil {
		return nil, reflect.Value{}, err
	}
	symbol, _ := controlOf(name)
	if symbol != "" {
		return param, reflect.ValueOf(p.Plugin.Controls[symbol]), nil
	}
	return param, p.field(param, key), nil
}

func (p *Preset) field(param *Param, key int) reflect.Value {
	v := reflect.ValueOf(p).Elem()
	for _, i := range param.index {
		if i == eachKey {
			v = v.Index(key)
		} else {
			v = v.Field(i)
		}
	}
	return v
}
