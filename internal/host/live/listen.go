package live

import (
	"context"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/host/learn"
	"github.com/aliquot-piano/aliquot/internal/host/takes"
	"github.com/aliquot-piano/aliquot/midiio"
)

const (
	listenTime = 50 * time.Millisecond
	// A take reaches the disk once in listensPerFlush.
	listensPerFlush = 5
)

// listener takes what the callback has heard, for the take, the program changes and the learned controllers.
type listener struct {
	session  *Session
	programs learn.Programs
	// takes is nil if none are kept.
	takes *takes.Recorder
}

func newListener(s *Session, options Options) *listener {
	l := &listener{session: s, programs: learn.Programs{Pinned: options.KeepPreset}}
	if options.Takes && options.Settings.TakesMB > 0 {
		l.takes = takes.NewRecorder(int64(options.Settings.TakesMB) << 20)
	}
	return l
}

func (l *listener) run(ctx context.Context) {
	s := l.session
	ticker := time.NewTicker(listenTime)
	defer ticker.Stop()
	batch := make([]heard, heardCapacity)
	for count := 0; ctx.Err() == nil; count++ {
		select {
		case <-ctx.Done():
		case <-ticker.C:
		}
		for _, e := range s.path.heard.Read(batch) {
			l.programs.Hear(e.Timed, s.Piano.midiParams())
			s.Learner.hear(e)
			if l.takes != nil {
				l.checkTake(l.takes.Add(e.Timed))
			}
		}
		l.followProgram()
		s.Learner.finishLesson()
		if l.takes != nil && count%listensPerFlush == 0 {
			l.checkTake(l.takes.Flush())
		}
	}
	if l.takes != nil {
		l.checkTake(l.takes.Close())
	}
}

func (l *listener) followProgram() {
	number, chosen := l.programs.Chosen(midiio.Now().Seconds())
	if !chosen || l.session.Devices == nil { // In a DAW, the project chooses the preset.
		return
	}
	if name, ok := configs.Program(number); ok {
		l.session.pending.choose(name)
	}
}

// checkTake stops keeping takes after an error.
func (l *listener) checkTake(err error) {
	if err == nil {
		return
	}
	_ = l.takes.Close()
	l.takes = nil
	l.session.notices.notify("takes are no longer kept, and the sound goes on: " + err.Error())
}
