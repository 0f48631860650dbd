package sound

import (
	"encoding/binary"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// smf is a file of type 1 with a tick of 10 ms.
func smf(tracks ...string) string {
	data := "MThd\x00\x00\x00\x06\x00\x01\x00" + string(rune(len(tracks))) + "\x00\x32"
	for _, track := range tracks {
		track += "\x00\xFF\x2F\x00"
		data += "MTrk" + string(binary.BigEndian.AppendUint32(nil, uint32(len(track)))) + track
	}
	return data
}

func TestFilesAsTheyAreReallyWritten(t *testing.T) {
	const note, mute = "\x0A\x90\x3C\x50", "\x00\xB0\x07\x00"
	const first, second = note + "\x32\x80\x3C\x40", "\x3C\x90\x3C\x50\x78\x80\x3C\x40"
	plain := score{}.On(0.1, 60, 80)
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		for name, c := range map[string]struct {
			data string
			like score
			db   float64
		}{
			"the off in the earlier track": {smf(first, second), plain.On(0.6, 60, 80), 0},
			"the off in the later track":   {smf(second, first), plain.On(0.6, 60, 80), 0},
			"a GS reset in packets":        {smf(mute + "\x00\xF0\x03\x41\x10\x42\x01\xF7\x03\x12\x40\x00\x01\xF7\x04\x7F\x00\x41\xF7\x08\x90\x3C\x50"), plain, 0},
			"an XG reset as an escape":     {smf(mute + "\x00\xF7\x09\xF0\x43\x10\x4C\x00\x00\x7E\x00\xF7" + note), plain, 0},
			"a GM reset with no F7":        {smf(mute + "\x00\xF0\x04\x7E\x7F\x09\x01" + note), plain, 0},
			"master volume in packets":     {smf("\x00\xF0\x03\x7F\x7F\x04\x00\xF7\x04\x01\x00\x40\xF7" + note), plain, -11.9},
			"a drum bank in a later track": {smf(note+"\x00\x92\x30\x7F", "\x0A\xB2\x00\x7F"), plain, 0},
			"RMID with chunks first":       {"RIFF\x00\x00\x00\x00RMIDDISP\x04\x00\x00\x00MThdLIST\x00\x20\x00\x00" + string(make([]byte, 0x2000)) + "data\x00\x00\x00\x00" + smf(note), plain, 0},
		} {
			song, err := midiio.Parse([]byte(c.data))
			pianotest.Must(t, err)
			want := p.Play(c.like, 1.5)
			p.Silence()
			left, right := p.RecordSong(*song, 1.5)
			within(t, name+", dB", cut(analysis.Sound{Rate: want.Rate, Left: left, Right: right}, want, 1.2, 1.5), c.db-0.3, c.db+0.3)
		}
	})
}

func TestPresetAsPeopleTypeItSoundsAsMeant(t *testing.T) {
	path := pianotest.Write(t, t.TempDir(), "mine.toml", "format = '3'\nbase = \"\"\n[output]\ngain_db = \"-6\"\n[midi]\ntranspose = ' 12 '\n")
	eachVoice(t, func(t *testing.T, settings ...string) {
		if settings[0] == "preset=concert" {
			settings = []string{"preset=grand", "voice=modal"}
		}
		typed := pianotest.New(t, append([]string{"preset=" + path}, settings[1:]...)...).Note(48, 80, 0.3)
		meant := pianotest.New(t, settings...).Note(60, 80, 0.3)
		within(t, "dB", cut(meant, typed, 0, 0.3), 5.99, 6.01)
	})
}
