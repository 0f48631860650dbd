package live

import (
	"context"
	"time"

	"github.com/aliquot-piano/aliquot/internal/host/state"
)

// rememberTime is the least time between two writes of the state, and so about what a crash can lose.
const rememberTime = 250 * time.Millisecond

// remember writes the state after each change, and once more at the end if a change is still waiting.
func (in *Instrument) remember(ctx context.Context, keeper *state.Keeper) {
	failing := false
	write := func() {
		now, history := in.current()
		err := keeper.Write(&now, history)
		if err != nil && !failing {
			in.notices.notify("your changes will not be there at the next start: " + err.Error())
		}
		failing = err != nil
	}
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-in.unwritten:
			write()
		}
		select {
		case <-ctx.Done():
		case <-time.After(rememberTime):
		}
	}
	if failing || len(in.unwritten) > 0 {
		write()
	}
}
