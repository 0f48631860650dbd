//go:build linux

package lv2_test

import (
	"os"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/host/offline"
	"github.com/aliquot-piano/aliquot/test/pianotest"
	"github.com/aliquot-piano/aliquot/voices"
)

// stage is the probe in an engine, with what the player was told.
type stage struct {
	pianotest.Piano
	lock  sync.Mutex
	lines []string
	left  time.Duration
}

func newStage(t testing.TB, isOffline bool, name string, settings ...string) *stage {
	s, p := &stage{left: time.Minute}, preset(t, name, append([]string{"resonance.model=off", "plugin.gain_db=14"}, settings...)...)
	host := engine.Host{Rate: pianotest.Rate, WholeBlocks: true, Offline: isOffline, TimeLeft: func() time.Duration { return s.left }, Notify: func(line string) {
		s.lock.Lock()
		defer s.lock.Unlock()
		s.lines = append(s.lines, line)
	}}
	voice, err := voices.New(p, host)
	must(t, err)
	e, err := engine.New(voice, p.Engine, host)
	must(t, err)
	t.Cleanup(e.Close)
	s.Piano = pianotest.Piano{Piano: &offline.Piano{Engine: e, Voice: voice, Rate: host.Rate}}
	return s
}

// Play goes on from where the last one left off.
func (s *stage) Play(score score, seconds float64) analysis.Sound {
	left, right := s.Record(score.Sorted(), seconds)
	return analysis.Sound{Rate: pianotest.Rate, Left: left, Right: right}
}

func (s *stage) said(words string) int {
	s.lock.Lock()
	defer s.lock.Unlock()
	return strings.Count(strings.Join(s.lines, "\n"), words)
}

func (s *stage) missed() float64 {
	return float64(s.Voice.(interface{ MissedBlocks() uint64 }).MissedBlocks())
}

func TestFreeWheelingFollowsTheHostAndResetIsPassedOn(t *testing.T) {
	for isOffline, want := range map[bool]float64{false: 0, true: 0.5} {
		s := newStage(t, isOffline, "Probe", "plugin.controls.wheel=1", "plugin.gain_db=8")
		sound := s.Play(score{}.CC(0.001, 3, 1).CC(0.002, 121, 0), 0.01)
		within(t, "free-wheeling", float64(sound.Left[48]), want-0.01, want+0.01)
		within(t, "CC121", float64(sound.Left[96]), 0.12, 0.13)
	}
}

func TestRenderOutlivesACrashAndGivesUpOnMany(t *testing.T) {
	s := newStage(t, true, "Probe", "plugin.controls.level=0.5")
	sound := s.Play(score{}.Pedal(0, 40).On(0.1, 22, 90).On(0.2, 60, 127), 0.3)
	within(t, "told", float64(s.said("Probe crashed (segmentation fault)")), 1, 1)
	within(t, "the pedal, sent again at the start of a fade", engine.BlockFrames*sound.Cut(0.1, 0.2).Peak(), 39.0/127, 41.0/127)
	within(t, "the next note, with its control", sound.Cut(0.19, 0.3).Peak(), 0.49, 0.51)
	for range 9 {
		s.Play(score{}.On(0, 22, 90), 0.05)
	}
	within(t, "given up", float64(s.said("the rest is silent")), 1, 1)
}

func TestHungPluginIsStartedAgain(t *testing.T) {
	s := newStage(t, false, "Probe")
	s.left = time.Millisecond
	s.Play(score{}.On(0, 23, 90), 0.01)
	pianotest.Eventually(t, func() bool { return s.said("Probe is back") == 1 }, "a new child")
	s.left = time.Minute
	within(t, "told", float64(s.said("Probe stopped answering")), 1, 1)
	within(t, "the next note", s.Play(score{}.On(0.01, 60, 64), 0.1).Peak(), 0.49, 0.51)
	within(t, "children", float64(len(pianotest.Children(os.Getpid()))), 1, 1)
	s.Close()
	within(t, "children at the end", float64(len(pianotest.Children(os.Getpid()))), 0, 0)
}

func TestLateBlockFadesAndNoMessageIsLost(t *testing.T) {
	for name, flood := range map[string]int{"a few messages": 0, "more than the backlog holds": 600} {
		s := newStage(t, false, "Probe", "plugin.controls.hum=0.5", "plugin.controls.level=0")
		within(t, "hum", s.Play(score{}.On(0, 60, 90), 0.1).Peak(), 0.49, 0.51)
		child := pianotest.Children(os.Getpid())[0]
		pianotest.Freeze(t, child)
		s.left = time.Millisecond
		late := score{}.Off(0.002, 60)
		for i := range flood {
			late = late.CC(0.003+float64(i)/20000, 20, i%128)
		}
		gap := s.Play(late, 0.04)
		within(t, "first missed sample", float64(gap.Left[0]), 0.45, 0.5)
		within(t, "halfway through its block", float64(gap.Left[15]), 0.24, 0.26)
		within(t, "after it", gap.Cut(0.001, 0.04).Peak(), 0, 0)
		within(t, "missed", s.missed(), 60, 60)

		must(t, syscall.Kill(child, syscall.SIGCONT))
		s.left = time.Minute
		pianotest.Eventually(t, func() bool { before := s.missed(); s.Play(nil, 0.01); return s.missed() == before }, "the child to catch up")
		within(t, name+": hum after the note-off", s.Play(nil, 0.05).Peak(), 0, 0)
		s.Close()
	}
}

func TestSilentPluginIsPointedOut(t *testing.T) {
	const warning = "has made no sound"
	for level, want := range map[string]float64{"0": 1, "1": 0} {
		s := newStage(t, true, "Probe", "plugin.controls.level="+level)
		s.Play(score{}.On(0, 60, 100), 0.1)
		s.Close()
		within(t, "warnings after a render", float64(s.said(warning)), want, want)
	}
	s := newStage(t, false, "Probe", "plugin.controls.level=0")
	s.Play(score{}.On(0, 60, 100), 3.1)
	pianotest.Eventually(t, func() bool { return s.said(warning) == 1 }, "a warning while it plays")
}

// BenchmarkBridge plays the probe, which does next to nothing, in buffers of 128 frames at their real pace.
func BenchmarkBridge(b *testing.B) {
	const frames, period = 128, 128 * time.Second / pianotest.Rate
	s, gesture := newStage(b, false, "Probe"), &engine.Gesture{}
	pianotest.RealTime(b)
	var shares []float64
	for b.Loop() {
		for range 4000 {
			_ = syscall.Nanosleep(&syscall.Timespec{Nsec: int64(period)}, nil)
			start := time.Now()
			for range frames / engine.BlockFrames {
				s.Voice.Render(gesture, &engine.Bus{})
			}
			shares = append(shares, 100*float64(time.Since(start))/float64(period))
		}
	}
	slices.Sort(shares)
	b.ReportMetric(shares[len(shares)/2], "%buffer-p50")
	b.ReportMetric(shares[len(shares)*99/100], "%buffer-p99")
}
