//go:build cgo && (linux || darwin)

package bridge

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// roleVariable makes this program a child, if a package's init asks IsChild.
const roleVariable = "ALIQUOT_CHILD"

// ChildHandles is what a child gives to Join.
const ChildHandles = "3 4 5"

// ErrHung is the error of a child that was killed for not answering.
var ErrHung = errors.New("stopped answering")

// Child is this program, started again in a role. It answers each Q with an A, as JSON.
type Child[Q, A any] struct {
	process *os.Process
	input   io.WriteCloser
	answers *json.Decoder
	calls   sync.Mutex
	ended   chan struct{}
	why     error // once ended
	hung    sync.Once
	said    *lastLine
}

// Start makes a child, which may Join the end if that is not nil.
func Start[Q, A any](role string, end *End, env ...string) (*Child[Q, A], error) {
	path, err := self()
	if err != nil {
		return nil, err
	}
	said := &lastLine{}
	cmd := &exec.Cmd{Path: path, Args: []string{"aliquot-" + role}, Stderr: said, SysProcAttr: attributes(), WaitDelay: 100 * time.Millisecond}
	cmd.Env = append(append(os.Environ(), env...), roleVariable+"="+role)
	if os.Getenv("ALIQUOT_DEBUG") != "" {
		cmd.Stderr = io.MultiWriter(said, os.Stderr)
	}
	if end != nil {
		closeCopies, err := end.PassTo(cmd)
		defer closeCopies()
		if err != nil {
			return nil, err
		}
	}
	input, inErr := cmd.StdinPipe()
	output, outErr := cmd.StdoutPipe()
	if err := cmp.Or(inErr, outErr); err != nil {
		return nil, err
	}
	c := &Child[Q, A]{input: input, answers: json.NewDecoder(output), ended: make(chan struct{}), said: said}
	started := make(chan error)
	go func() {
		runtime.LockOSThread() // Linux ends the child with the thread that started it
		defer runtime.UnlockOSThread()
		err := cmd.Start()
		c.process = cmd.Process
		if err != nil {
			started <- err
			return
		}
		close(started)
		_ = cmd.Wait()
		c.hung.Do(func() { c.why = exitError(cmd.ProcessState, said.String()) })
		if end != nil {
			end.SetGone(true)
		}
		close(c.ended)
	}()
	return c, <-started
}

// PassTo gives a command copies of the end's handles, as ChildHandles. The caller closes them once the command has started, or on an error.
func (e *End) PassTo(cmd *exec.Cmd) (closeCopies func(), err error) {
	closeCopies = func() {
		for _, file := range cmd.ExtraFiles {
			_ = file.Close()
		}
	}
	for _, handle := range e.handles() {
		copied, err := unix.FcntlInt(handle, unix.F_DUPFD_CLOEXEC, 0)
		if err != nil {
			return closeCopies, err
		}
		cmd.ExtraFiles = append(cmd.ExtraFiles, os.NewFile(uintptr(copied), "bridge"))
	}
	return closeCopies, nil
}

func exitError(state *os.ProcessState, said string) error {
	how := fmt.Sprintf("ended with status %d", state.ExitCode())
	if status, ok := state.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		how = fmt.Sprintf("crashed (%v)", status.Signal())
	}
	if said != "" {
		how += fmt.Sprintf(" after saying %q", said)
	}
	return errors.New(how)
}

// Call ends a child that does not answer in time.
func (c *Child[Q, A]) Call(question Q, most time.Duration) (answer A, err error) {
	c.calls.Lock()
	defer c.calls.Unlock()
	defer time.AfterFunc(most, c.Kill).Stop()
	if json.NewEncoder(c.input).Encode(question) != nil || c.answers.Decode(&answer) != nil {
		return answer, c.Wait()
	}
	return answer, nil
}

// Kill ends a child that hangs, with any that it has started.
func (c *Child[Q, A]) Kill() {
	c.hung.Do(func() {
		c.why = ErrHung
		_ = unix.Kill(-c.process.Pid, unix.SIGKILL)
	})
}

// Ended returns a channel that is closed once the child has exited.
func (c *Child[Q, A]) Ended() <-chan struct{} { return c.ended }

// Wait says how the child ended.
func (c *Child[Q, A]) Wait() error {
	<-c.ended
	return c.why
}

// LastOutput is the last line that the child printed. It waits for the child to end.
func (c *Child[Q, A]) LastOutput() string {
	<-c.ended
	return c.said.String()
}

// Close asks the child to exit, and kills it if it does not.
func (c *Child[Q, A]) Close() {
	const grace = time.Second
	defer time.AfterFunc(grace, c.Kill).Stop()
	_ = c.input.Close()
	<-c.ended
}

// IsChild says that this process was started in a role.
func IsChild(role string) bool { return os.Getenv(roleVariable) == role }

// Serve answers the parent until it has gone. Whatever else writes to standard output goes to standard error.
func Serve[Q, A any](answer func(Q) A) {
	_ = os.Unsetenv(roleVariable)
	own := func(fd uintptr) *os.File {
		copied, _ := unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0)
		return os.NewFile(uintptr(copied), "parent")
	}
	questions := json.NewDecoder(own(0))
	answers := json.NewEncoder(own(1))
	if null, err := unix.Open(os.DevNull, unix.O_RDONLY|unix.O_CLOEXEC, 0); err == nil {
		_ = unix.Dup2(null, 0)
	}
	_ = unix.Dup2(2, 1)
	for {
		var question Q
		if questions.Decode(&question) != nil || answers.Encode(answer(question)) != nil {
			return
		}
	}
}

// lastLine keeps the end of what is written to it.
type lastLine struct{ tail []byte }

func (l *lastLine) Write(p []byte) (int, error) {
	const most = 300
	l.tail = append(l.tail, p...)
	l.tail = l.tail[max(len(l.tail)-most, 0):]
	return len(p), nil
}

func (l *lastLine) String() string {
	tail := bytes.TrimSpace(l.tail)
	return string(tail[bytes.LastIndexByte(tail, '\n')+1:])
}
