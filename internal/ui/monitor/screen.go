package monitor

import (
	"context"
	"errors"
	"os"
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/aliquot-piano/aliquot/internal/files/presetdir"
	"github.com/aliquot-piano/aliquot/internal/host/live"
)

const (
	// Each frame costs about 2 ms of a core, so they are few.
	frameTime = 200 * time.Millisecond
	// The history has a column for each columnFrames, and keeps up to longestHistory.
	columnFrames   = 2
	longestHistory = 400
)

type (
	tick    time.Time
	outcome struct{ err error }
)

// screen is the full-screen monitor.
type screen struct {
	session       *live.Session
	link          string
	width, height int
	keyboard      computerKeyboard

	status, earlier *live.Status
	setup           live.Overview
	recent          live.Recent
	history         []float64
	frames          int
	problem         string
	volumeDB        float64

	chooser    *chooser      // This is nil unless the list of presets is open.
	lastChange chan struct{} // This closes when the latest change has been made.
}

// Screen fills the terminal with the session's meters until the player quits or the context ends. The link is the panel's, if any.
func Screen(ctx context.Context, session *live.Session, link string) error {
	s := &screen{session: session, link: link, width: 80, height: 24, keyboard: newComputerKeyboard(session.NewSource()), status: session.Status()}
	s.readSetup()
	s.earlier = s.status
	defer s.keyboard.keys.Release()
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
		s.keyboard.expire(time.Time(m))
		return s, s.Init()
	case outcome:
		s.readSetup()
		s.problem = ""
		if m.err != nil {
			// The folder's path would push the cause off the line.
			s.problem = strings.ReplaceAll(m.err.Error(), presetdir.Dir()+string(os.PathSeparator), "")
		}
	case tea.WindowSizeMsg:
		s.width, s.height = m.Width, m.Height
	case tea.KeyboardEnhancementsMsg:
		s.keyboard.hearsReleases = m.SupportsEventTypes()
	case tea.KeyReleaseMsg:
		s.keyboard.release(m.String())
	case tea.BlurMsg:
		s.keyboard.letGo()
	case tea.KeyPressMsg:
		return s, s.press(m)
	}
	return s, nil
}

func (s *screen) readSetup() {
	s.setup = s.session.Overview()
	s.volumeDB = s.session.Piano.Preset().Engine.Output.GainDB
}

func (s *screen) look() {
	s.status = s.session.Status()
	s.frames++
	if s.frames%columnFrames == 0 {
		s.recent = s.status.Since(s.earlier)
		s.earlier = s.status
		s.readSetup()
		s.history = append(s.history[max(len(s.history)-longestHistory, 0):], s.recent.Worst)
	}
}
