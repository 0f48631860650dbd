package safefile

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/aliquot-piano/aliquot/internal/files/text"
)

const lockPatience, lockRetry = 20 * time.Second, 5 * time.Millisecond

// Locked reads and writes a file while no other caller does, in this program or another. It makes the file's folder.
// On a file system that has no locks, it goes ahead without one.
func Locked(path string, update func() error) error {
	dir, name := filepath.Split(path)
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, text.Cause(err))
	}
	ctx, stop := context.WithTimeout(context.Background(), lockPatience)
	defer stop()
	lock := flock.New(filepath.Join(dir, "."+name+".lock"))
	defer func() { _ = lock.Close() }()
	if _, err := lock.TryLockContext(ctx, lockRetry); errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("cannot write %s: another Aliquot is holding it", path)
	}
	return update()
}
