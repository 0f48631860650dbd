// Package measure works on recordings and timings: fitting presets, effects, plots and benchmarks.
// None of it runs in the callback. It may import anything but ui and cmd.
package measure
