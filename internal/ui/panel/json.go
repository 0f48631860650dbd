package panel

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/aliquot-piano/aliquot/internal/host/library"
)

const largestRequest = 1 << 20

type done struct{}

func refuse(w http.ResponseWriter, code int, why string) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(code)
	_ = json.NewEncoder(w).Encode(map[string]string{"error": why})
}

func answer[T any](w http.ResponseWriter, value T, err error) {
	if large, ok := errors.AsType[*http.MaxBytesError](err); ok {
		refuse(w, http.StatusRequestEntityTooLarge, fmt.Sprintf("it is larger than the limit of %d MB", large.Limit>>20))
	} else if errors.Is(err, errExists) || errors.Is(err, library.ErrExists) {
		refuse(w, http.StatusConflict, err.Error())
	} else if err != nil {
		refuse(w, http.StatusBadRequest, err.Error())
	} else {
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(value)
	}
}

func get[T any](read func(*http.Request) (T, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		value, err := read(r)
		answer(w, value, err)
	}
}

func post[T any](do func(T) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var body T
		decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, largestRequest))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&body); err != nil {
			answer(w, done{}, fmt.Errorf("the body is not the JSON that this route takes: %w", err))
			return
		}
		answer(w, done{}, do(body))
	}
}
