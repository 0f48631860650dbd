package panel

import (
	"fmt"
	"mime"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/export"
	"github.com/aliquot-piano/aliquot/internal/host/takes"
	"github.com/aliquot-piano/aliquot/midiio"
)

// exportTime is allowed for rendering a take and sending it.
const exportTime = 30 * time.Minute

func takePath(w http.ResponseWriter, r *http.Request) (path string, found bool) {
	name := r.PathValue("name")
	found = slices.ContainsFunc(takes.List(), func(t takes.Take) bool { return t.Name == name })
	if !found {
		refuse(w, http.StatusNotFound, "there is no such take")
	}
	return filepath.Join(folders.Takes(), name), found
}

func attach(w http.ResponseWriter, r *http.Request, path string) {
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": filepath.Base(path)}))
	http.ServeFile(w, r, path)
}

func take(w http.ResponseWriter, r *http.Request) {
	path, found := takePath(w, r)
	if found {
		w.Header().Set("Content-Type", "audio/midi")
		attach(w, r, path)
	}
}

// exportTake renders a take on the piano that is playing. One runs at a time, which leaves the other cores to the sound.
func (p *Panel) exportTake(w http.ResponseWriter, r *http.Request) {
	path, found := takePath(w, r)
	format := r.PathValue("format")
	if !found {
		return
	} else if !slices.Contains(export.Formats(), format) {
		refuse(w, http.StatusNotFound, fmt.Sprintf("there is no format %q; choose from: %s", format, text.List(export.Formats())))
		return
	} else if !p.exporting.TryLock() {
		refuse(w, http.StatusTooManyRequests, "another take is being exported; wait for that one")
		return
	}
	defer p.exporting.Unlock()
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(exportTime))
	_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(exportTime))
	song, err := midiio.ReadFile(path)
	var dir string
	if err == nil {
		dir, err = os.MkdirTemp("", "aliquot-export")
		defer func() { _ = os.RemoveAll(dir) }()
	}
	title := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	sound := filepath.Join(dir, title+"."+format)
	if err == nil {
		_, err = export.File(r.Context(), p.session.Piano.Snapshot(), song, sound, export.Options{Rate: 48000, Bits: 24, Title: title})
	}
	if err != nil {
		answer(w, done{}, err)
		return
	}
	attach(w, r, sound)
}
