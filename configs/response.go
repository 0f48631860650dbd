package configs

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/aliquot-piano/aliquot/engine/output"
	"github.com/aliquot-piano/aliquot/samples"
)

// A room's response lasts from shortestResponse to longestResponse seconds.
const shortestResponse, longestResponse = 0.01, 12

// readResponse gives nil for no path. It takes the first two channels.
func readResponse(path string) (*output.Response, error) {
	if path == "" {
		return nil, nil
	}
	file, err := samples.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err) // the caller names the file
	}
	seconds := float64(file.Frames) / float64(file.Rate)
	if seconds < shortestResponse || seconds > longestResponse {
		return nil, fmt.Errorf("it lasts %.3g s; an impulse response lasts from %g to %d s", seconds, shortestResponse, longestResponse)
	}
	left, right, err := file.Read(longestResponse)
	if err != nil {
		return nil, err
	}
	both := slices.Concat(left, right)
	if slices.ContainsFunc(both, func(x float32) bool { return !(math.Abs(float64(x)) < 1e6) }) {
		return nil, errors.New("it holds values that are not sound")
	} else if !slices.ContainsFunc(both, func(x float32) bool { return x != 0 }) {
		return nil, errors.New("it is silent")
	}
	return &output.Response{Rate: file.Rate, Left: left, Right: right}, nil
}
