package panel

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/aliquot-piano/aliquot/internal/host/library"
)

const (
	// An upload may have mostUploads files, and take uploadTime.
	largestUpload = 2 << 30
	mostUploads   = 9
	uploadTime    = 30 * time.Minute
	fittedFile    = "fitted.toml"
	// coverEnding is added to a file's name if its own ending is not a recording's.
	coverEnding = ".sound"
)

// fitState is how the fit of a player's recording stands: "idle", "uploading", "fitting", "done" or "failed".
type fitState struct {
	State string  `json:"state"`
	Name  string  `json:"name"`
	Share float64 `json:"share"`
	Error string  `json:"error"`
	// Fit is the report of 'calibrate voice --json'.
	Fit json.RawMessage `json:"fit,omitempty"`
}

// fitter runs one fit at a time. It is another process, so that the callback never waits for its garbage or its goroutines.
type fitter struct {
	program string
	lock    sync.Mutex
	state   fitState
	cancel  context.CancelFunc
	running sync.WaitGroup
}

func (f *fitter) with(change func(*fitState)) fitState {
	f.lock.Lock()
	defer f.lock.Unlock()
	change(&f.state)
	return f.state
}

func (f *fitter) status(*http.Request) (fitState, error) { return f.with(func(*fitState) {}), nil }

func (f *fitter) stop(w http.ResponseWriter, _ *http.Request) {
	f.with(func(*fitState) {
		if f.cancel != nil {
			f.cancel()
		}
	})
	answer(w, done{}, nil)
}

// capture takes the recordings, and answers once their fit has started.
func (p *Panel) capture(w http.ResponseWriter, r *http.Request) {
	f := &p.fitter
	request := presetRequest{Name: r.URL.Query().Get("name"), Overwrite: r.URL.Query().Get("overwrite") == "true"}
	err := request.check()
	if f.program == "" {
		err = errors.New("a plug-in fits no recordings; do it in the program aliquot, and the preset will be here too")
	}
	if err != nil {
		answer(w, done{}, err)
		return
	}
	ctx, cancel := context.WithCancel(p.life)
	var busy bool
	f.with(func(s *fitState) {
		busy = f.cancel != nil || ctx.Err() != nil
		if !busy {
			*s = fitState{State: "uploading", Name: request.Name}
			f.cancel = cancel
			f.running.Add(1)
		}
	})
	if busy {
		cancel()
		refuse(w, http.StatusTooManyRequests, "another recording is being fitted; wait for that one")
		return
	}
	dir, err := os.MkdirTemp("", "aliquot-upload")
	end := func(report []byte, err error) {
		_ = os.RemoveAll(dir)
		f.with(func(s *fitState) {
			f.cancel = nil
			if ctx.Err() != nil {
				*s = fitState{State: "idle"}
			} else if err != nil {
				s.State = "failed"
				s.Error = err.Error()
			} else {
				s.State = "done"
				s.Share = 1
				s.Fit = report
			}
		})
		cancel()
		f.running.Done()
	}
	var names []string
	if err == nil {
		names, err = receive(ctx, w, r, dir)
	}
	if err != nil {
		end(nil, err)
	} else {
		f.with(func(s *fitState) { s.State = "fitting" })
		go func() {
			report, err := f.run(ctx, dir, names)
			if err == nil {
				err = p.adopt(filepath.Join(dir, fittedFile), request)
			}
			end(report, err)
		}()
	}
	answer(w, done{}, err)
}

var (
	notInName = regexp.MustCompile(`[^\pL\pN ._()-]|^[.-]`)
	// Any other ending is covered up, since an SFZ file, for one, could name any file on this computer.
	uploadEndings = []string{".wav", ".flac", ".mp3", ".ogg", ".opus", ".m4a", ".aac", ".aif", ".aiff", ".mid", ".midi", ".rmi"}
)

// receive saves a form's files in a folder, under names like their own.
func receive(ctx context.Context, w http.ResponseWriter, r *http.Request, dir string) (names []string, err error) {
	_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(uploadTime))
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(uploadTime))
	cut := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		_ = http.NewResponseController(w).SetReadDeadline(time.Now())
		close(cut)
	})
	defer func() {
		if !stop() {
			<-cut
		}
	}()
	r.Body = http.MaxBytesReader(w, r.Body, largestUpload)
	form, err := r.MultipartReader()
	if err != nil {
		return nil, fmt.Errorf("the body is not a form with files: %w", err)
	}
	for {
		part, err := form.NextPart()
		switch {
		case errors.Is(err, io.EOF) && len(names) > 0:
			return names, nil
		case errors.Is(err, io.EOF), len(names) == mostUploads:
			return nil, fmt.Errorf("send from 1 to %d files", mostUploads)
		case err != nil:
			return nil, err
		}
		letters := []rune(part.FileName())
		name := notInName.ReplaceAllString(string(letters[max(len(letters)-50, 0):]), "_")
		if !slices.Contains(uploadEndings, strings.ToLower(filepath.Ext(name))) {
			name += coverEnding
		}
		for slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) }) {
			name = "_" + name
		}
		file, err := os.Create(filepath.Join(dir, name))
		if err != nil {
			return nil, err
		}
		_, err = io.Copy(file, part)
		names = append(names, name)
		err = errors.Join(err, file.Close())
		if err != nil {
			return nil, err
		}
	}
}

func (f *fitter) run(ctx context.Context, dir string, names []string) (report []byte, err error) {
	args := append([]string{f.program, "calibrate", "voice", "--json", "--tell-progress", "-o", fittedFile}, names...)
	if nice, err := exec.LookPath("nice"); err == nil {
		args = append([]string{nice}, args...)
	}
	var out bytes.Buffer
	command := exec.CommandContext(ctx, args[0], args[1:]...)
	command.Dir = dir
	command.Stdout = &out
	command.Env = append(os.Environ(), "TMPDIR="+dir, "TMP="+dir)
	said, err := command.StderrPipe()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		return nil, err
	}
	last := "the fit was ended"
	for lines := bufio.NewScanner(said); lines.Scan(); {
		var share float64
		if _, err := fmt.Sscanf(lines.Text(), "progress %g", &share); err == nil {
			f.with(func(s *fitState) { s.Share = share })
		} else {
			last = strings.TrimPrefix(lines.Text(), "aliquot: ")
		}
	}
	if command.Wait() != nil {
		return nil, errors.New(strings.ReplaceAll(last, coverEnding+":", ":"))
	}
	return out.Bytes(), nil
}

// adopt makes a file one of the player's presets, and plays it. If its name has been taken meanwhile, it gets a number.
func (p *Panel) adopt(path string, request presetRequest) error {
	for number, wanted := 2, request.Name; errors.Is(request.check(), library.ErrExists); number++ {
		request.Name = fmt.Sprint(wanted, " ", number)
	}
	name := p.fitter.with(func(s *fitState) { s.Name = request.Name }).Name
	data, err := os.ReadFile(path)
	if err == nil {
		name, err = library.CheckName(name)
	}
	if err == nil {
		err = library.Write(name, data)
	}
	if err != nil {
		return err
	}
	return p.session.Piano.Load(name)
}
