package audio

import (
	"cmp"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// nullSlack is how far behind the clock may fall before that counts as running dry. A sleeping
// thread is woken less exactly than by a sound card.
const nullSlack = 20 * time.Millisecond

// null keeps time by itself, and plays to nothing.
type null struct {
	info Info
	quit atomic.Bool
	done sync.WaitGroup
}

func newNull(r Request) *null {
	info := Info{Name: "null", Rate: cmp.Or(r.Rate, defaultRate), Buffer: cmp.Or(r.Buffer, DefaultBuffer), Null: true}
	info.Latency = Duration(info.Buffer, info.Rate)
	return &null{info: info}
}

func (n *null) Info() Info            { return n.info }
func (n *null) Check() error          { return nil }
func (n *null) Frame() (uint32, bool) { return 0, false }

func (n *null) Start(callback Callback) error {
	n.done.Go(func() {
		runtime.LockOSThread() // the thread may be given a higher priority, so it ends with the stream
		left, right := make([]float32, n.info.Buffer), make([]float32, n.info.Buffer)
		for start, frames := time.Now(), 0; !n.quit.Load(); frames += n.info.Buffer {
			wait := Duration(frames, n.info.Rate) - time.Since(start)
			dry := wait < -nullSlack-n.info.Latency
			if dry {
				start = time.Now()
				frames = 0
			}
			sleep(wait)
			callback(left, right, dry)
		}
	})
	return nil
}

func (n *null) Close() {
	n.quit.Store(true)
	n.done.Wait()
}
