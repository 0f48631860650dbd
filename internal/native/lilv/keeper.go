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
	// A live plug-in is looked at every lookTime, and has hung once it has held one block for hungLooks.
	lookTime, hungLooks = 100 * time.Millisecond, 10
	// One that fails again within steadyTime waits twice as long as the last time to be started, up to longestPause.
	steadyTime, longestPause = 10 * time.Second, 10 * time.Second
	// mostRevivals are tried in a render.
	mostRevivals = 5
	// silentSeconds may pass after the first note before a silence is pointed out, and faintest is the least that is a sound.
	silentSeconds, faintest = 3, 1e-6
)

// keeper keeps a child alive, and says what is wrong with it.
type keeper struct {
	in      *Instance
	offline bool
	tell    func(string)
	ctx     context.Context
	stop    context.CancelFunc
	watcher sync.WaitGroup

	options atomic.Pointer[Options]
	child   atomic.Pointer[child]
	life    atomic.Uint32 // counts the children that have been started
	deaths  int

	heard  bool
	silent atomic.Int64 // blocks since the first note, until there is sound
	warned bool
}

func (k *keeper) init(in *Instance, options Options, tell func(string)) {
	k.in, k.offline = in, options.Host.Offline
	k.tell = func(what string) { tell("the plug-in " + options.Plugin.Name + " " + what) }
	k.ctx, k.stop = context.WithCancel(context.Background())
	k.options.Store(&options)
}

func (k *keeper) load() (answer, error) {
	c, err := startChild(k.in.end)
	if err != nil {
		return answer{}, err
	}
	defer k.child.Store(c) // only then may it be asked for its state
	defer context.AfterFunc(k.ctx, c.Abandon)()
	a, err := call(c, question{Open: k.options.Load()}, loadTime)
	if err != nil {
		c.Close()
		if a.Failure == errStart.Error() && c.LastWords() != "" {
			err = fmt.Errorf("%w, and said %q", err, c.LastWords())
		}
	}
	return a, err
}

func (k *keeper) start() error {
	c := k.child.Load()
	defer context.AfterFunc(k.ctx, c.Abandon)()
	if _, err := call(c, question{Start: k.in.values()}, loadTime); err != nil {
		return err
	}
	k.in.Latency.Store(int64(k.in.end.Latency))
	k.life.Add(1)
	k.in.end.SetGone(false)
	return nil
}

func (k *keeper) begin() error {
	err := k.start()
	if err == nil && !k.offline {
		k.watcher.Go(k.watch)
	}
	return err
}

func (k *keeper) revive() error {
	_, err := k.load()
	if err == nil {
		err = k.start()
	}
	if err != nil {
		k.child.Load().Close()
	}
	return err
}

// reviveOffline follows a block of a render that never came.
func (k *keeper) reviveOffline() {
	if k.deaths > mostRevivals {
		return
	}
	c := k.child.Load()
	c.Abandon()
	why := c.Wait()
	k.deaths++
	if k.deaths > mostRevivals {
		k.tell(fmt.Sprintf("%v, and has failed %d times; the rest is silent", why, k.deaths))
	} else if err := k.revive(); err != nil {
		k.deaths = mostRevivals + 1
		k.tell(fmt.Sprintf("%v, and would not start again (%v); the rest is silent", why, err))
	} else {
		k.tell(fmt.Sprintf("%v; it was started again, and the notes that were sounding are cut short", why))
	}
}

func (k *keeper) watch() {
	var pause time.Duration
	for {
		born := time.Now()
		why := k.outlive(k.child.Load())
		k.in.end.SetGone(true)
		if why == nil {
			return
		}
		k.tell(fmt.Sprintf("%v; starting it again", why))
		if time.Since(born) > steadyTime {
			pause = 0
		}
		for told := false; ; told = true {
			select {
			case <-k.ctx.Done():
				return
			case <-time.After(pause):
			}
			pause = min(2*pause+lookTime, longestPause)
			if err := k.revive(); err == nil {
				break
			} else if !told && k.ctx.Err() == nil {
				k.tell(fmt.Sprintf("would not start again (%v); trying on", err))
			}
		}
		k.tell("is back")
	}
}

// outlive says how a child ended, or nothing if the keeper was closed first.
func (k *keeper) outlive(c *child) error {
	ticker := time.NewTicker(lookTime)
	defer ticker.Stop()
	for held, looks := uint32(0), 0; ; {
		select {
		case <-k.ctx.Done():
			return nil
		case <-c.Ended():
			return c.Wait()
		case <-ticker.C:
		}
		now := k.in.end.Stalled()
		if now == 0 || now != held {
			held, looks = now, 0
		} else {
			looks++
			if looks == hungLooks {
				c.Abandon()
			}
		}
		k.checkSound(silentSeconds * int64(k.options.Load().Host.Rate) / engine.BlockFrames)
	}
}

// listen is for the callback.
func (k *keeper) listen(messages []bridge.Event, out [2]*[engine.BlockFrames]float32) {
	if k.heard {
		return
	}
	struck := k.silent.Load() > 0
	for _, m := range messages {
		struck = struck || m.Status == 0x90
	}
	if !struck {
		return
	}
	k.silent.Add(1)
	for t := range engine.BlockFrames {
		left, right := out[0][t], out[1][t]
		if left*left+right*right > faintest*faintest {
			k.heard = true
			k.silent.Store(0)
		}
	}
}

func (k *keeper) checkSound(blocks int64) {
	if k.silent.Load() > blocks && !k.warned {
		k.warned = true
		k.tell("was sent notes and has made no sound; it may need a file, or one of its presets (plugin.preset)")
	}
}

// state is also what the next child will start from.
func (k *keeper) state() string {
	options := *k.options.Load()
	if a, err := call(k.child.Load(), question{State: true}, stateTime); err == nil {
		options.State = a.State
		k.options.Store(&options)
	}
	return options.State
}

func (k *keeper) close() {
	k.stop()
	k.watcher.Wait()
	k.checkSound(1)
	c := k.child.Load()
	if c != nil {
		c.Close()
	}
}
