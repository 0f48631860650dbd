package samples

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/files/text"
)

// largestTable limits each table of a SoundFont; its indices cannot reach further.
const largestTable = 4 << 20

// longestPresetHours limits the samples of a preset together, counted at usualRate. Their headers may claim any length.
const longestPresetHours, usualRate = 50, 48000

var errSoundFont = errors.New("the SoundFont's tables are damaged")

// The records of a SoundFont 2 file, as its specification lays them out.
type (
	sfPreset struct {
		Name               [20]byte
		Program, Bank, Bag uint16
		_                  [12]byte
	}
	sfInstrument struct {
		_   [20]byte
		Bag uint16
	}
	sfBag       struct{ Generator, Modulator uint16 }
	sfGenerator struct {
		Kind   uint16
		Amount int16
	}
	sfModulator struct {
		Source, Generator uint16
		Amount            int16
		Second, Transform uint16
	}
	sfSample struct {
		Name                                 [20]byte
		Start, End, LoopStart, LoopEnd, Rate uint32
		Root                                 uint8
		Cents                                int8
		_, Kind                              uint16
	}
)

// sfZones are the zones of all presets, or of all instruments.
type sfZones struct {
	bags       []sfBag
	generators []sfGenerator
	modulators []sfModulator
}

type soundFont struct {
	*Library
	path                         string
	sound, lowBytes              chunk // their offsets are in the file
	presets                      []sfPreset
	instruments                  []sfInstrument
	headers                      []sfSample
	presetZones, instrumentZones sfZones
	files                        map[int]*File
	frames                       int64 // of them all
}

func (l *Library) readSoundFont(path, preset string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	f := &soundFont{Library: l, path: path, files: map[int]*File{}}
	if err := f.readTables(io.NewSectionReader(file, 0, size)); err != nil {
		return err
	}
	chosen, err := f.choose(preset)
	if err != nil {
		return err
	}
	err = f.addPreset(chosen)
	f.joinPairs()
	return err
}

func (f *soundFont) readTables(whole *io.SectionReader) (err error) {
	magic := (chunk{body: whole}).head(12)
	if len(magic) < 12 || string(magic[:4]) != "RIFF" || string(magic[8:]) != "sfbk" {
		return errors.New("it is not a SoundFont")
	}
	tables := map[string]chunk{}
	for list := range chunks(whole, 12) {
		for c := range chunks(list.body, 4) {
			c.offset += list.offset
			tables[c.id] = c
			if c.id != "smpl" && c.id != "sm24" && c.claimed > largestTable {
				return fmt.Errorf("its table %q claims %d bytes, and the most is %d", c.id, c.claimed, largestTable)
			}
		}
	}
	f.sound, f.lowBytes = tables["smpl"], tables["sm24"]
	p, i := &f.presetZones, &f.instrumentZones
	err = errors.Join(records(tables["phdr"], &f.presets), records(tables["pbag"], &p.bags), records(tables["pgen"], &p.generators), records(tables["pmod"], &p.modulators),
		records(tables["inst"], &f.instruments), records(tables["ibag"], &i.bags), records(tables["igen"], &i.generators), records(tables["imod"], &i.modulators),
		records(tables["shdr"], &f.headers))
	if err != nil || f.sound.body == nil || len(f.presets) < 2 {
		return errors.New("the SoundFont is cut short, or lacks a table")
	}
	if f.lowBytes.body != nil && f.lowBytes.body.Size() < f.sound.body.Size()/2 {
		f.lowBytes = chunk{}
		f.ignored["sm24, which is too short"] = coarser
	}
	return nil
}

func records[T sfPreset | sfInstrument | sfBag | sfGenerator | sfModulator | sfSample](c chunk, into *[]T) error {
	var one T
	if c.body == nil || c.claimed-c.body.Size() > int64(binary.Size(one)) { // the last record only ends the table
		return errSoundFont
	}
	*into = make([]T, c.body.Size()/int64(binary.Size(one)))
	return binary.Read(c.body, little, *into)
}

func nameOf(raw [20]byte) string {
	name, _, _ := strings.Cut(string(raw[:]), "\x00")
	return strings.TrimSpace(strings.ToValidUTF8(name, "?"))
}

// choose finds a preset. With no wish it is the first by number, which in General MIDI is the grand piano.
func (f *soundFont) choose(wish string) (int, error) {
	order := make([]int, len(f.presets)-1)
	for i := range order {
		order[i] = i
	}
	number := func(i int) int { return int(f.presets[i].Bank)<<16 + int(f.presets[i].Program) }
	slices.SortStableFunc(order, func(a, b int) int { return number(a) - number(b) })
	var names []string
	for _, i := range order {
		p := f.presets[i]
		id := fmt.Sprintf("%d:%d", p.Bank, p.Program)
		if wish == "" || wish == id || "0:"+wish == id || strings.EqualFold(wish, nameOf(p.Name)) {
			return i, nil
		}
		names = append(names, fmt.Sprintf("%d:%d %s", p.Bank, p.Program, nameOf(p.Name)))
	}
	i, err := text.Pick("preset", wish, names)
	if err != nil {
		return 0, err
	}
	return order[i], nil
}
