package configs

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/piano/stringing"

	"github.com/pelletier/go-toml/v2"

	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// longestList limits a parameter that is a list of any length.
const longestList = 20000

// parseValue reads the text of a setting as a TOML value that might suit a field.
func parseValue(value string, field reflect.Value) reflect.Value {
	if number, err := strconv.ParseFloat(value, 64); err == nil && field.Kind() != reflect.String {
		return reflect.ValueOf(number)
	}
	if field.Kind() != reflect.String && text.CheckNesting(value) == nil {
		var document map[string]any
		if toml.Unmarshal([]byte("v = "+value), &document) == nil {
			return reflect.ValueOf(document["v"])
		}
	}
	return reflect.ValueOf(value)
}

// assign checks a value and stores it. A file is found from the folder dir.
func (p *Preset) assign(name string, value reflect.Value, dir string) error {
	param, field, err := p.find(name)
	if err != nil {
		return err
	}
	checked := reflect.New(field.Type()).Elem()
	if err := param.convert(checked, value); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	path := checked.String()
	if param.Kind == "file" && path != "" {
		path, _ = filepath.Abs(folders.From(dir, path))
		checked.SetString(path)
	}
	if err := p.readFile(name, checked); err != nil {
		return fmt.Errorf("%s: %s: %w", name, checked.String(), err)
	}
	if name == regulationName {
		if err := p.regulate(checked.String()); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	symbol, _ := controlOf(name)
	if symbol != "" {
		p.Plugin.setControl(symbol, checked.Float())
	} else {
		field.Set(checked)
	}
	p.widenPedal(name)
	return nil
}

func (p *Param) convert(to, value reflect.Value) error {
	if value.Kind() == reflect.Interface {
		value = value.Elem()
	}
	switch to.Kind() {
	case reflect.Array, reflect.Slice:
		return p.convertList(to, value)
	case reflect.Bool:
		word := strings.ToLower(fmt.Sprint(value))
		on := slices.Contains([]string{"true", "on", "yes", "1"}, word)
		to.SetBool(on)
		if !on && !slices.Contains([]string{"false", "off", "no", "0"}, word) {
			return fmt.Errorf("%q is not a switch's value; choose true or false", word)
		}
	case reflect.String:
		if value.Kind() == reflect.Slice || value.Kind() == reflect.Map {
			return fmt.Errorf("it takes text, not a list or table")
		}
		to.SetString(fmt.Sprint(value))
		if p.Kind == "choice" {
			i := slices.IndexFunc(p.Choices, func(c string) bool { return sameChoice(c, to.String()) })
			if i < 0 {
				return fmt.Errorf("%q is not a choice; choose from: %s", to.String(), text.List(p.Choices))
			}
			to.SetString(p.Choices[i])
		}
	default:
		return p.convertNumber(to, value)
	}
	return nil
}

// sameChoice overlooks letter case, and how a note is spelled: Eb is D#.
func sameChoice(a, b string) bool {
	x, aIsNote := piano.Parse(a + "4")
	y, bIsNote := piano.Parse(b + "4")
	return strings.EqualFold(a, b) || aIsNote && bIsNote && x%12 == y%12
}

func (p *Param) convertNumber(to, value reflect.Value) error {
	span := func() string { return "choose from " + p.span() }
	if value.Kind() == reflect.String { // a number in quotes
		if number, err := strconv.ParseFloat(strings.TrimSpace(value.String()), 64); err == nil {
			value = reflect.ValueOf(number)
		}
	}
	if !value.CanInt() && !value.CanFloat() {
		return fmt.Errorf("%.40q is not a number; %s", fmt.Sprint(value), span())
	}
	number := value.Convert(reflect.TypeFor[float64]()).Float()
	switch {
	case !(number >= p.Min && number <= p.Max):
		return fmt.Errorf("%.15g is out of range; %s", number, span())
	case to.CanFloat():
		to.SetFloat(number)
	case number != math.Trunc(number):
		return fmt.Errorf("%g is not a whole number; %s", number, span())
	default:
		to.SetInt(int64(number))
	}
	return nil
}

// convertList lets one number stand for all of a list of fixed length.
func (p *Param) convertList(to, value reflect.Value) error {
	if p.takeNumbers(to, value) {
		return nil
	}
	listed := value.Kind() == reflect.Slice
	if to.Kind() == reflect.Slice {
		if !listed || value.Len() > longestList {
			return fmt.Errorf("it takes a list in square brackets, of at most %d items", longestList)
		}
		if value.Len() > 0 {
			to.Set(reflect.MakeSlice(to.Type(), value.Len(), value.Len()))
		}
	}
	if listed && value.Len() != to.Len() {
		return fmt.Errorf("a list has %d items where %d are needed", value.Len(), to.Len())
	}
	for i := range to.Len() {
		item := value
		if listed {
			item = value.Index(i)
		}
		row := to.Index(i)
		if to.Kind() == reflect.Slice && (row.Kind() == reflect.Array || row.Kind() == reflect.Slice) && reflect.ValueOf(item.Interface()).Kind() != reflect.Slice {
			if row.Kind() == reflect.Slice {
				return errors.New("it takes a list of lists, each in square brackets of its own")
			}
			return fmt.Errorf("it takes a list of lists, each of %d numbers in square brackets of its own", row.Len())
		}
		if err := p.convert(row, item); err != nil {
			return err
		}
	}
	return nil
}

// takeNumbers is the quick way for a list of numbers with no fault, of which a modal preset has thousands.
func (p *Param) takeNumbers(to, value reflect.Value) bool {
	if to.Type() != reflect.TypeFor[[]float64]() || !value.IsValid() {
		return false
	}
	items, _ := reflect.TypeAssert[[]any](value)
	numbers := make([]float64, len(items))
	for i, item := range items {
		number, ok := item.(float64)
		whole, isWhole := item.(int64)
		if isWhole {
			number, ok = float64(whole), true
		}
		numbers[i] = number
		if !ok || !(number >= p.Min && number <= p.Max) {
			return false
		}
	}
	if len(numbers) == 0 || len(numbers) > longestList {
		return false
	}
	to.Set(reflect.ValueOf(numbers))
	return true
}

// formatValue writes a field as TOML.
func formatValue(v reflect.Value) string {
	switch v.Kind() {
	case reflect.Array, reflect.Slice:
		items := make([]string, v.Len())
		for i := range items {
			items[i] = formatValue(v.Index(i))
		}
		if len(items) > 0 && strings.HasPrefix(items[0], "[") {
			return "[\n  " + strings.Join(items, ",\n  ") + ",\n]"
		}
		return "[" + strings.Join(items, ", ") + "]"
	case reflect.String:
		line, _ := toml.Marshal(map[string]string{"v": v.String()})
		return strings.TrimSpace(strings.TrimPrefix(string(line), "v = "))
	case reflect.Float64:
		return strconv.FormatFloat(v.Float()+0, 'f', -1, 64)
	}
	return fmt.Sprint(v)
}

// readFile reads the file that a parameter names, if the preset holds what is in it.
func (p *Preset) readFile(name string, path reflect.Value) error {
	switch name {
	case "tuning.scala":
		scale, err := readScala(path.String())
		if err != nil {
			return err
		}
		p.Piano.Tuning.Scale = scale
	case "tuning.kbm":
		keyMap, err := readKeyMap(path.String())
		if err != nil {
			return err
		}
		stringing.MapKeys(&p.Piano.Tuning, keyMap)
	case "room.file":
		response, err := readResponse(path.String())
		if err != nil {
			return err
		}
		p.Engine.Room.Response = response
	}
	return nil
}
