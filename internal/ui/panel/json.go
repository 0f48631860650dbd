package panel

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"strings"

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
	} else if errors.Is(err, library.ErrExists) {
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
			answer(w, done{}, explainJSON(err))
			return
		}
		answer(w, done{}, do(body))
	}
}

// explainJSON says what is wrong with a request's body, in words that need no knowledge of Go.
func explainJSON(err error) error {
	if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return err
	}
	if field, ok := strings.CutPrefix(err.Error(), "json: unknown field "); ok {
		return fmt.Errorf("this route takes no %.60s", field)
	}
	wrong, ok := errors.AsType[*json.UnmarshalTypeError](err)
	if !ok {
		return errors.New("the body is not the JSON that this route takes")
	}
	wanted := map[reflect.Kind]string{
		reflect.Int: "a whole number", reflect.Uint8: "a whole number from 0 to 255", reflect.Float64: "a number", reflect.Bool: "true or false",
		reflect.String: "text", reflect.Slice: "a list", reflect.Array: "a list",
	}[wrong.Type.Kind()]
	what := cmp.Or(map[string]string{"beats": "the beats to a bar", "mute": "a part to leave out", "": "the body"}[wrong.Field], wrong.Field)
	if number, ok := strings.CutPrefix(wrong.Value, "number "); ok && wanted != "" {
		return fmt.Errorf("%s must be %s, and not %.20s", what, wanted, number)
	}
	return fmt.Errorf("%s must be %s", what, cmp.Or(wanted, "names and values in braces"))
}
