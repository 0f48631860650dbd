package midiio_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

const (
	note = "\x00\x90\x3C\x40\x60\x80\x3C\x40" // 96 ticks
	end  = "\x00\xFF\x2F\x00"
)

func chunk(name, body string) string {
	return name + string(binary.BigEndian.AppendUint32(nil, uint32(len(body)))) + body
}

func file(kind byte, division string, tracks ...string) string {
	out := chunk("MThd", string([]byte{0, kind, 0, byte(len(tracks))})+division)
	for _, track := range tracks {
		out += chunk("MTrk", track)
	}
	return out
}

var quirks = map[string]struct {
	data    string
	notes   int
	seconds float64
}{
	"type 1":                       {file(1, "\x00\x60", note+end, note+end), 2, 0.5},
	"type 2":                       {file(2, "\x00\x60", "\x00\xFF\x51\x03\x0F\x42\x40"+note+end, note+end), 2, 1.5},
	"tempo in another track":       {file(1, "\x00\x60", note+note+end, "\x60\xFF\x51\x03\x0F\x42\x40"+end), 2, 1.5},
	"SMPTE ignores tempo":          {file(0, "\xE8\x04", "\x00\xFF\x51\x03\x0F\x42\x40"+note+end), 1, 1},
	"SMPTE drop frame":             {file(0, "\xE3\x20", note+end), 1, 0.1001},
	"RIFF":                         {"RIFF\x00\x00\x00\x00RMIDdata\x00\x00\x00\x00" + file(0, "\x00\x60", note+end) + "LIST\x02\x00\x00\x00ab", 1, 0.5},
	"RIFF with other chunks first": {"RIFF\x00\x00\x00\x00RMIDDISP\x05\x00\x00\x00MThd!\x00LIST\x00\x14\x00\x00" + strings.Repeat("x", 5120) + "data\x00\x00\x00\x00" + file(0, "\x00\x60", note+end), 1, 0.5},
	"SysEx in packets":             {file(0, "\x00\x60", "\x00\xF0\x02\x7E\x7F\x00\xF7\x03\x09\x01\xF7"+note+end), 1, 0.5},
	"running status after meta":    {file(0, "\x00\x60", "\x00\x90\x3C\x40\x00\xFF\x01\x01a\x60\x3E\x40"+end), 2, 0.5},
	"running status after SysEx":   {file(0, "\x00\x60", "\x00\x90\x3C\x40\x00\xF0\x02\x01\xF7\x60\x3E\x40"+end), 2, 0.5},
	"stray real-time bytes":        {file(0, "\x00\x60", "\x00\xF8\x00\x90\x3C\xFE\x40\x00\xFA\x60\x3E\x40"+end), 2, 0.5},
	"system common":                {file(0, "\x00\x60", "\x00\xF2\x01\x02\x00\xF1\x01"+note+end), 1, 0.5},
	"no end of track":              {file(1, "\x00\x60", note, note), 2, 0.5},
	"cut short":                    {file(0, "\x00\x60", note+note+end)[:36], 2, 0.5},
	"size too small":               {file(1, "\x00\x60") + "MTrk\x00\x00\x00\x02" + note + end + chunk("MTrk", note+end), 2, 0.5},
	"size too large":               {file(1, "\x00\x60") + "MTrk\x00\x00\x00\x12" + note + end + chunk("MTrk", note+end), 2, 0.5},
	"alien chunk":                  {file(1, "\x00\x60") + chunk("Junk", note) + chunk("MTrk", note+end), 1, 0.5},
}

func TestFilesThatPlayersAcceptLoseNoNote(t *testing.T) {
	for name, c := range quirks {
		song, err := midiio.Parse([]byte(c.data))
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if song.NotesRead != c.notes || math.Abs(song.Seconds-c.seconds) > 1e-6 {
			t.Errorf("%s: %d notes in %g s, want %d in %g s", name, song.NotesRead, song.Seconds, c.notes, c.seconds)
		}
	}
}

func TestDrumsAreSkippedOnlyBesideOtherNotes(t *testing.T) {
	const drum = "\x00\x99\x24\x40"
	for track, want := range map[string]int{drum + drum + end: 2, drum + "\x00\x90\x3C\x40" + end: 1} {
		song, err := midiio.Parse([]byte(file(0, "\x00\x60", track)))
		if pianotest.Must(t, err); len(song.Events) != want || song.NotesRead != 2 {
			t.Errorf("%d events from %d notes, want %d from 2", len(song.Events), song.NotesRead, want)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	for data, want := range map[string]string{
		"":                       "not a MIDI file",
		"RIFF....WAVEfmt and so": "not a MIDI file",
		file(3, "\x00\x60"):      "type 3",
		file(0, "\x00\x00"):      "tick",
		file(0, "\x00\x01", "\xFF\xFF\xFF\x7F\x90\x3C\x40"): "limit is 12",
		strings.Repeat("x", midiio.MaxFileBytes+1):          "limit of 16 MB",
	} {
		if _, err := midiio.Parse([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPublicTestFilesGiveTheirCounts(t *testing.T) {
	dir := pianotest.Data(t, "smf")
	table, err := os.ReadFile(filepath.Join(dir, "expected.tsv"))
	pianotest.Must(t, err)
	for _, line := range bytes.Split(bytes.TrimSpace(table), []byte("\n"))[1:] {
		var name string
		var want int
		_, err := fmt.Sscan(string(line), &name, &want)
		pianotest.Must(t, err)
		song, err := midiio.ReadFile(filepath.Join(dir, name))
		if pianotest.Must(t, err); song.NotesRead != want {
			t.Errorf("%s: %d notes, want %d", name, song.NotesRead, want)
		}
	}
}

func TestWrittenFileIsWholeAfterEachFlush(t *testing.T) {
	out, err := os.Create(filepath.Join(t.TempDir(), "take.mid"))
	pianotest.Must(t, err)
	defer func() { _ = out.Close() }()
	w := midiio.NewWriter(out, "title")
	for i, event := range []midiio.Timed{{Seconds: 0.25, Status: 0x91, Data1: 60, Data2: 9}, {Seconds: 900.5, Status: 0xC0, Data1: 3}} {
		w.Add(event)
		pianotest.Must(t, w.Flush())
		song, err := midiio.ReadFile(out.Name())
		if pianotest.Must(t, err); len(song.Events) != i+1 || song.Events[i] != event || song.Damage != "" {
			t.Errorf("read %+v after writing %+v", song, event)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range quirks {
		f.Add([]byte(c.data))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		song, err := midiio.Parse(data)
		if err != nil {
			return
		}
		last := 0.0
		for _, e := range song.Events {
			if !(e.Seconds >= last && e.Seconds <= song.Seconds+1e-6) || e.Status < 0x80 || e.Status >= 0xF0 || e.Data1|e.Data2 > 127 {
				t.Fatalf("event %+v after %g s, in a song of %g s", e, last, song.Seconds)
			}
			last = e.Seconds
		}
	})
}
