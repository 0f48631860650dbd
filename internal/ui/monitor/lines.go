// Package monitor shows a session in a terminal. Nothing here is for the callback.
package monitor

import (
	"context"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/live"
)

// Lines is the plain monitor: one status line that a terminal overwrites, or a new one each
// second for a pipe.
type Lines struct {
	lock     sync.Mutex
	out      io.Writer
	terminal bool
	showing  bool
	held     *[]string // messages that wait for the full screen to go
}

// NewLines writes to out.
func NewLines(out io.Writer, terminal bool) *Lines { return &Lines{out: out, terminal: terminal} }

// Notify shows a message on a line of its own.
func (l *Lines) Notify(message string) { l.print("aliquot: "+text.Safe(message)+"\n", false) }

// Hold keeps the latest messages back while something else has the terminal, until release is called.
func (l *Lines) Hold() (release func()) {
	l.lock.Lock()
	defer l.lock.Unlock()
	l.held = &[]string{}
	return func() {
		l.lock.Lock()
		defer l.lock.Unlock()
		_, _ = io.WriteString(l.out, strings.Join(*l.held, ""))
		l.held = nil
	}
}

func (l *Lines) print(line string, passing bool) {
	const mostHeld = 20
	l.lock.Lock()
	defer l.lock.Unlock()
	if l.held != nil {
		*l.held = append((*l.held)[max(len(*l.held)-mostHeld, 0):], line)
		return
	}
	if l.showing {
		line = "\r\x1b[K" + line
	}
	_, _ = io.WriteString(l.out, line)
	l.showing = passing
}

// Run shows the session until the context ends.
func (l *Lines) Run(ctx context.Context, session *live.Session) {
	every := time.Second
	end := "\n"
	if l.terminal {
		every = 200 * time.Millisecond
		end = ""
	}
	ticker := time.NewTicker(every)
	defer ticker.Stop()
	defer l.print("", false)
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			s := session.Status()
			l.print(fmt.Sprintf("latency %.1f ms | load %.1f%% (p99 %.1f%%) | xruns %d | keys %d | pedal %s%s",
				s.LatencyMS, 100*s.LoadP50, 100*s.LoadP99, s.Xruns, s.Piano.SoundingKeys(), s.Piano.PedalZone(), end), l.terminal)
		}
	}
}

// Summary gives the figures of a whole run in one line.
func Summary(s *live.Status) string {
	return fmt.Sprintf("%d notes in %.1f s; latency %.1f ms; load %.1f%% median, %.1f%% p99, %.1f%% worst; %d xruns, %d late callbacks",
		s.Piano.NotesPlayed, s.Seconds, s.LatencyMS, 100*s.LoadP50, 100*s.LoadP99, 100*s.LoadMax, s.Xruns, s.LateCallbacks)
}
