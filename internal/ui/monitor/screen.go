package monitor

import (
	"context"
	"errors"
	"os"
	"slices"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/host/live"
)

const (
	// Each frame costs about 2 ms of a core, so they are few.
	frameTime = 200 * time.Millisecond
	// The history has a column for each columnFrames, and keeps up to longestHistory.
	columnFrames, longestHistory = 2, 400
)

type (
	tick    time.Time
	outcome struct{ err error }
)

// screen is the full-screen monitor.
type screen struct {
	rig           *live.Rig
	link          string
	width, height int
	typist        typist

	status, earlier *live.Status
	setup           live.Setup
	recent          live.Recent
	history         []float64
	frames          int
	problem         string
}

// Screen fills the terminal with the rig's meters until the player quits or the context ends. The link is the panel's, if any.
func Screen(ctx context.Context, rig *live.Rig, link string) error {
	s := &screen{rig: rig, link: link, width: 80, height: 24, typist: newTypist(rig.NewSource()), status: rig.Status(), setup: rig.Setup()}
	s.earlier = s.status
	defer s.typist.keys.Release()
	_, err := tea.NewProgram(s, tea.WithContext(ctx), tea.WithOutput(os.Stderr), tea.WithoutSignalHandler(), tea.WithFPS(int(time.Second/frameTime))).Run()
	if errors.Is(err, tea.ErrProgramKilled) && ctx.Err() != nil {
		return nil
	}
	return err
}

func (s *screen) Init() tea.Cmd {
	return tea.Tick(frameTime, func(t time.Time) tea.Msg { return tick(t) })
}

func (s *screen) Update(message tea.Msg) (tea.Model, tea.Cmd) {
	switch m := message.(type) {
	case tick:
		s.look()
		s.typist.expire(time.Time(m))
		return s, s.Init()
	case outcome:
		if s.problem = ""; m.err != nil {
			s.problem = m.err.Error()
		}
	case tea.WindowSizeMsg:
		s.width, s.height = m.Width, m.Height
	case tea.KeyboardEnhancementsMsg:
		s.typist.hearsReleases = m.SupportsEventTypes()
	case tea.KeyReleaseMsg:
		s.typist.release(m.String())
	case tea.BlurMsg:
		s.typist.letGo()
	case tea.KeyPressMsg:
		return s, s.press(m)
	}
	return s, nil
}

func (s *screen) look() {
	s.status = s.rig.Status()
	if s.frames++; s.frames%columnFrames == 0 {
		s.recent, s.earlier, s.setup = s.status.Since(s.earlier), s.status, s.rig.Setup()
		s.history = append(s.history[max(len(s.history)-longestHistory, 0):], s.recent.Worst)
	}
}

func (s *screen) press(key tea.KeyPressMsg) tea.Cmd {
	step := func(names []string, now string, by int) string {
		return names[(max(slices.Index(names, now), 0)+by+len(names))%len(names)]
	}
	switch name := key.String(); name {
	case "q", "ctrl+c":
		return tea.Quit
	case "left", "right":
		by := map[string]int{"left": -1, "right": 1}[name]
		return func() tea.Msg { return outcome{s.rig.Load(step(configs.Names(), s.rig.Preset().Name, by))} }
	case "tab":
		return func() tea.Msg { return outcome{s.rig.Set("voice=" + step(s.rig.Voices(), s.rig.Preset().Voice, 1))} }
	case "esc", "backspace":
		s.typist.letGo()
		s.rig.Hush()
	default:
		if !key.IsRepeat {
			s.typist.press(name, time.Now())
		}
	}
	return nil
}
