package program

import (
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/test/cases"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// afresh plays a score through JACK after a reset, and takes some seconds of delay off the sound.
func (h *home) afresh(late float64) cases.Player {
	const lead = 0.15
	return func(s score, seconds float64) analysis.Sound {
		all := score{}.Exclusive(0, 0x7E, 0x7F, 9, 2)
		for channel := range 16 {
			all = all.Send(0, 0xB0+channel, 120, 0)
		}
		for _, e := range s {
			e.Seconds += lead
			all = append(all, e)
		}
		return h.outsider(all, pianotest.Rate, lead+late+seconds).Cut(lead+late, lead+late+seconds)
	}
}

func TestSequencersCasesLive(t *testing.T) {
	library := t.TempDir()
	pianotest.Library(t, library)
	// Each voice has a server of its own, and all play at once: they mostly wait for the clock.
	var voices sync.WaitGroup
	defer voices.Wait()
	for name, settings := range pianotest.Voices(library) {
		started := make(chan struct{})
		next := sync.OnceFunc(func() { close(started) }) // clients of one name must not join at once
		voices.Go(func() {
			defer next()
			t.Run(name, func(t *testing.T) {
				h, flags := newHome(t), []string{"--no-takes", "--no-ui", "--set=midi.programs=false"}
				h.server += "-" + name
				h.jackd(pianotest.Rate, 512, "-S")
				for _, setting := range settings {
					flags = append(flags, strings.Replace("--set="+setting, "--set=preset=", "--preset=", 1))
				}
				p := h.playOnJACK(flags...)
				next()
				plain, note := pianotest.New(t, settings...).Play, score{}.On(0, 60, 80)
				stage := cases.Stage{Play: h.afresh(h.afresh(0)(note, 0.2).Onset() - plain(note, 0.2).Onset()), Plain: plain}
				for _, c := range cases.All() {
					if !c.FileOnly {
						t.Run(c.Name, func(t *testing.T) { c.Check(t, stage) })
					}
				}
				sensing := score{}.Send(0, 0xFE, 0, 0).On(0, 60, 80)
				for _, at := range []float64{0.32, 0.64, 0.96} {
					sensing = sensing.Send(at, 0xFE, 0, 0)
				}
				sound, held := stage.Play(sensing, 2.2), stage.Plain(score{}.On(0, 60, 80), 2.2)
				within(t, "active sensing with gaps of 320 ms, dB", sound.LevelDB(1, 1.25)-held.LevelDB(1, 1.25), -0.1, 0.1)
				within(t, "once it has stopped, dB", sound.LevelDB(2, 2.2)-held.LevelDB(2, 2.2), -200, -25)
				within(t, "notes skipped", p.interrupt().figures()["notes_skipped"], 6, 6)
				p.says("skipped 6 notes")
			})
		})
		<-started
	}
}

func TestProgramChangesThroughJACK(t *testing.T) {
	h := newHome(t)
	h.jackd(48000, 256, "-S")
	// Each ends with a change that must be obeyed, to show that the others have been heard.
	for _, c := range []struct {
		flags []string
		sent  score
	}{
		{nil, score{}.Send(0.1, 0xC9, 1, 0).Send(0.2, 0xB2, 0, 127).Send(0.2, 0xC2, 1, 0)},
		{[]string{"--preset", "upright"}, score{}.Send(0.1, 0xC0, 1, 0).CC(0.1, 7, 100).On(0.3, 60, 80).Send(0.3, 0xC0, 1, 0)},
	} {
		p := h.playOnJACK(c.flags...)
		h.outsider(c.sent.CC(0.8, 0, 0).Send(0.8, 0xC0, 2, 0), 48000, 1)
		if p.says("preset bright"); strings.Contains(p.interrupt().stderr.String(), "preset mellow") {
			t.Errorf("with %v, the preset has changed", c.flags)
		}
	}
}

// A score as a notation program exports it: a track for each hand, with a doubled note, an inner
// voice that overlaps a held note, a change of pedal in one instant, program changes and drums.
func TestScoreExportPlaysAlikeRenderedAndLive(t *testing.T) {
	const head, end = "MTrk\x00\x00\x00", "\x00\xFF\x2F\x00"
	file := "MThd\x00\x00\x00\x06\x00\x01\x00\x03\x00\x32" // ticks of 10 ms
	for _, track := range []string{
		"\x00\xC0\x01\x0A\x90\x49\x50\x3C\x90\x4D\x50\x00\x80\x49\x00\x14\x90\x4D\x50\x0A\x80\x4D\x00\x7F\x80\x4D\x00",
		"\x00\xC1\x01\x00\xB1\x40\x7F\x0A\x91\x26\x64\x00\x91\x49\x50\x3C\xB1\x40\x00\x00\xB1\x40\x7F\x00\x81\x26\x00\x00\x81\x49\x00\x32\xB1\x40\x00",
		"\x0A\x99\x24\x7F\x0A\x89\x24\x00",
	} {
		file += head + string(rune(len(track+end))) + track + end
	}
	h := newHome(t)
	pianotest.Write(t, h.dir, "score.mid", file)
	meant := score{}.Pedal(0, 127).On(0.1, 38, 100).On(0.1, 73, 80).Off(0.6, 38).Off(0.6, 73).Pedal(0.7, 0).On(0.7, 77, 80).On(0.9, 77, 80)
	want := pianotest.New(t, "preset=upright").Play(meant, 2.2).FromOnset()
	for _, args := range [][]string{{"render", "score.mid", "-o", "out.wav"}, {"--file", "score.mid", "--audio", "null", "--midi", "none", "--record", "out.wav"}} {
		p := h.run(slices.Concat(args, []string{"--preset", "upright", "--json"})...)
		sound, figures := h.sound("out.wav").FromOnset(), p.figures()
		within(t, args[0]+": the doubled note, dB", sound.Spectrum(0, 0.5).BandDB(540, 570)-want.Spectrum(0, 0.5).BandDB(540, 570), -0.5, 0.5)
		within(t, args[0]+": the held note, dB", sound.LevelDB(1.7, 2)-want.LevelDB(1.7, 2), -1.5, 1.5)
		within(t, args[0]+": the bass after the change, dB", sound.Spectrum(1, 1.1).BandDB(60, 400)-sound.Spectrum(0.45, 0.55).BandDB(60, 400), -200, -25)
		within(t, args[0]+": notes played", figures["notes_played"], 5, 5)
		within(t, args[0]+": notes skipped", figures["notes_skipped"], 1, 1)
		p.says("skipped 1 note")
	}
}
