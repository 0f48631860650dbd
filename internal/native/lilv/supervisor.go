//go:build cgo && (linux || darwin)

package lilv

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/native/bridge"
)

const (
	// A live plug-in is checked every pollInterval, and has hung once it has held one block for hungPolls checks.
	pollInterval, hungPolls = 100 * time.Millisecond, 10
	// If a plug-in fails again within steadyTime, the pause before its restart doubles, up to longestPause.
	steadyTime, longestPause = 10 * time.Second, 10 * time.Second
	// mostRestarts is how many restarts are tried in a render.
	mostRestarts = 5
	// silentSeconds may pass after the first note before a silence is pointed out, and faintest is the least that is a sound.
	silentSeconds, faintest = 3, 1e-6
)

// supervisor keeps a child alive, and says what is wrong with it.
type supervisor struct {
	in      *Instance
	offline bool
	notify  func(string)
	ctx     context.Context
	stop    context.CancelFunc
	watcher sync.WaitGroup

	options    atomic.Pointer[Options]
	child      atomic.Pointer[child]
	generation atomic.Uint32 // counts the children that have been started
	failures   int

	heard  bool
	silent atomic.Int64 // blocks since the first note, until there is sound
	warned bool
}

func (s *supervisor) init(in *Instance, options Options, notify func(string)) {
	s.in, s.offline = in, options.Host.Offline
	s.notify = func(what string) { notify("the plug-in " + options.Plugin.Name + " " + what) }
	s.ctx, s.stop = context.WithCancel(context.Background())
	s.options.Store(&options)
}

func (s *supervisor) load() (answer, error) {
	c, err := startChild(s.in.end)
	if err != nil {
		return answer{}, err
	}
	defer s.child.Store(c) // only then may it be asked for its state
	defer context.AfterFunc(s.ctx, c.Kill)()
	a, err := call(c, question{Open: s.options.Load()}, loadTime)
	if err != nil {
		c.Close()
		if a.Failure == errStart.Error() && c.LastOutput() != "" {
			err = fmt.Errorf("%w, and said %q", err, c.LastOutput())
		}
	}
	return a, err
}

func (s *supervisor) start() error {
	c := s.child.Load()
	defer context.AfterFunc(s.ctx, c.Kill)()
	if _, err := call(c, question{Start: s.in.values()}, loadTime); err != nil {
		return err
	}
	s.in.Latency.Store(int64(s.in.end.Latency))
	s.generation.Add(1)
	s.in.end.SetGone(false)
	return nil
}

func (s *supervisor) begin() error {
	err := s.start()
	if err == nil && !s.offline {
		s.watcher.Go(s.watch)
	}
	return err
}

func (s *supervisor) restart() error {
	_, err := s.load()
	if err == nil {
		err = s.start()
	}
	if err != nil {
		s.child.Load().Close()
	}
	return err
}

// restartOffline restarts a child that failed to deliver a block of a render.
func (s *supervisor) restartOffline() {
	if s.failures > mostRestarts {
		return
	}
	c := s.child.Load()
	c.Kill()
	why := c.Wait()
	s.failures++
	if s.failures > mostRestarts {
		s.notify(fmt.Sprintf("%v, and has failed %d times; the rest is silent", why, s.failures))
	} else if err := s.restart(); err != nil {
		s.failures = mostRestarts + 1
		s.notify(fmt.Sprintf("%v, and would not start again (%v); the rest is silent", why, err))
	} else {
		s.notify(fmt.Sprintf("%v; it was started again, and the notes that were sounding are cut short", why))
	}
}

func (s *supervisor) watch() {
	var pause time.Duration
	for {
		started := time.Now()
		why := s.awaitExit(s.child.Load())
		s.in.end.SetGone(true)
		if why == nil {
			return
		}
		s.notify(fmt.Sprintf("%v; starting it again", why))
		if time.Since(started) > steadyTime {
			pause = 0
		}
		for told := false; ; told = true {
			select {
			case <-s.ctx.Done():
				return
			case <-time.After(pause):
			}
			pause = min(2*pause+pollInterval, longestPause)
			if err := s.restart(); err == nil {
				break
			} else if !told && s.ctx.Err() == nil {
				s.notify(fmt.Sprintf("would not start again (%v); trying on", err))
			}
		}
		s.notify("is back")
	}
}

// awaitExit says how a child ended, or nothing if the supervisor was closed first.
func (s *supervisor) awaitExit(c *child) error {
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for held, polls := uint32(0), 0; ; {
		select {
		case <-s.ctx.Done():
			return nil
		case <-c.Ended():
			return c.Wait()
		case <-ticker.C:
		}
		now := s.in.end.Stalled()
		if now == 0 || now != held {
			held, polls = now, 0
		} else {
			polls++
			if polls == hungPolls {
				c.Kill()
			}
		}
		s.checkSound(silentSeconds * int64(s.options.Load().Host.Rate) / engine.BlockFrames)
	}
}

// trackSilence counts the silent blocks since the first note. It is safe in the callback.
func (s *supervisor) trackSilence(messages []bridge.Event, out [2]*[engine.BlockFrames]float32) {
	if s.heard {
		return
	}
	struck := s.silent.Load() > 0
	for _, m := range messages {
		struck = struck || m.Status == 0x90
	}
	if !struck {
		return
	}
	s.silent.Add(1)
	for t := range engine.BlockFrames {
		left, right := out[0][t], out[1][t]
		if left*left+right*right > faintest*faintest {
			s.heard = true
			s.silent.Store(0)
		}
	}
}

func (s *supervisor) checkSound(blocks int64) {
	if s.silent.Load() > blocks && !s.warned {
		s.warned = true
		s.notify("was sent notes and has made no sound; it may need a file, or one of its presets (plugin.preset)")
	}
}

// state fetches the plug-in's state, and keeps it for the next restart.
func (s *supervisor) state() string {
	options := *s.options.Load()
	if a, err := call(s.child.Load(), question{State: true}, stateTime); err == nil {
		options.State = a.State
		s.options.Store(&options)
	}
	return options.State
}

func (s *supervisor) close() {
	s.stop()
	s.watcher.Wait()
	s.checkSound(1)
	c := s.child.Load()
	if c != nil {
		c.Close()
	}
}
