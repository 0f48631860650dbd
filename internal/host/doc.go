// Package host runs an engine: live with its devices, settings and takes, or offline. The audio callback
// starts in live, and nothing else here runs in it. It may import anything but measure, ui and cmd.
package host
