package takes

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestTakesStayUnderTheirCapAndSpareRenamedFiles(t *testing.T) {
	pianotest.Home(t)
	const capBytes = 8000
	precious, k := pianotest.Write(t, folders.Takes(), "0 best.mid", "mine"), NewRecorder(capBytes)
	pianotest.Must(t, k.Add(midiio.Timed{Status: 0xB0, Data1: 64, Data2: 99}))
	for i := range 5000 {
		pianotest.Must(t, k.Add(midiio.Timed{Seconds: float64(i) / 10, Status: 0x90, Data1: byte(i % 100), Data2: 80}))
	}
	pianotest.Must(t, k.Close())
	total, takes := int64(0), List()
	for _, take := range takes {
		total += take.Bytes
	}
	pianotest.Within(t, "bytes", float64(total), capBytes/2, capBytes)
	last, err := midiio.ReadFile(filepath.Join(folders.Takes(), takes[len(takes)-1].Name))
	pianotest.Must(t, err)
	if _, err := os.Stat(precious); err != nil || last.Events[0].Data2 != 99 || last.Events[len(last.Events)-1].Data1 != 99 {
		t.Error("the newest take lacks its pedal or its last note, or a renamed file has gone", err)
	}
}

func TestTakeStartsWithTheTuningThatCameBeforeIt(t *testing.T) {
	pianotest.Home(t)
	k, p := NewRecorder(1<<20), pianotest.New(t)
	played := pianotest.Score{}.Exclusive(0, 0x7F, 0x7F, 8, 2, 0, 1, 69, 70, 0, 0).CC(1, 101, 0).CC(1, 100, 1).CC(1, 6, 96).On(5, 69, 90)
	for _, e := range played {
		pianotest.Must(t, k.Add(e))
	}
	pianotest.Must(t, k.Close())
	song, err := midiio.ReadFile(filepath.Join(folders.Takes(), List()[0].Name))
	pianotest.Must(t, err)
	left, right := p.RecordSong(*song, 1.5)
	pianotest.Within(t, "Hz", analysis.Sound{Rate: pianotest.Rate, Left: left, Right: right}.Spectrum(0.3, 1.5).PeakHz(400, 500), 479.5, 480.1)
}

func TestTakeStartsWithTheSilentKeysAndHalfPedalThatCameBeforeIt(t *testing.T) {
	pianotest.Home(t)
	k, p := NewRecorder(1<<20), pianotest.New(t, "pedal.half_lift=0.8")
	played := pianotest.Score{}.Send(0, 0xA0, 48, 127).Send(0, 0xA0, 50, 127).Send(1, 0xA0, 50, 0).Pedal(1, 127).Pedal(2, 64).On(5, 69, 90).Off(6, 69)
	for _, e := range played {
		pianotest.Must(t, k.Add(e))
	}
	pianotest.Must(t, k.Close())
	song, err := midiio.ReadFile(filepath.Join(folders.Takes(), List()[0].Name))
	pianotest.Must(t, err)
	p.RecordSong(*song, 0.5)
	lifts := p.Stats().DamperLift
	pianotest.Within(t, "the silent key's lift", float64(lifts[48-21]), 1, 1)
	pianotest.Within(t, "the pedal's lift", float64(lifts[50-21]), 0.79, 0.81)
}
