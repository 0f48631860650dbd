// Package host runs an engine: live with its devices, settings and takes, or offline. The audio callback
// starts in live, and calls only the methods that say so. It may import anything but measure, ui and cmd.
package host
