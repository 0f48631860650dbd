// The shapes of the JSON API, which docs/monitor.md describes.

/**
 * @typedef {object} Frame
 * @property {number} latency_ms
 * @property {number} latency_midi_ms
 * @property {number} latency_buffer_ms
 * @property {number} latency_device_ms
 * @property {number} load_p99
 * @property {number} load_max
 * @property {number} xruns
 * @property {number} our_xruns
 * @property {number} late_callbacks
 * @property {number} disk_misses
 * @property {number} missed_blocks
 * @property {number} faults
 * @property {number} thrift
 * @property {string} device
 * @property {number} rate
 * @property {number} buffer
 * @property {boolean} away
 * @property {boolean} playing
 * @property {number} position
 * @property {number} loading
 * @property {number} edition
 * @property {number[]} peak_dbfs
 * @property {number} sustain
 * @property {string} zone
 * @property {boolean} sostenuto
 * @property {number} soft
 * @property {boolean[]} down
 * @property {boolean[]} sounding
 * @property {number[]} lift_percent
 * @property {number[]} sympathy_db
 * @property {number[]} spectrum_db
 * @property {{mean: number, worst: number, stages: number[]}} recent
 */

/**
 * @typedef {object} Param
 * @property {string} name
 * @property {string} group
 * @property {string} kind
 * @property {string} unit
 * @property {number} min
 * @property {number} max
 * @property {string[] | null} choices
 * @property {string} default
 * @property {string} help
 * @property {string} value
 * @property {string} preset_value
 * @property {string} owner
 * @property {boolean} held
 * @property {string} inactive
 */

/**
 * @typedef {object} Setup
 * @property {string} preset
 * @property {boolean} edited
 * @property {string} undo
 * @property {string} redo
 * @property {string} compare
 * @property {string} voice
 * @property {string[]} presets
 * @property {string[]} voices
 * @property {string} audio
 * @property {number} buffer
 * @property {string} midi
 * @property {string[]} ports
 * @property {Record<string, string>} learned
 * @property {string} learning
 * @property {boolean} learning_pedal
 * @property {string[]} messages
 * @property {{name: string, bytes: number}[]} takes
 * @property {Practice} practice
 */

/** @typedef {{length: number, tempo: number, loop: number[], parts: string[], mute: number[], metronome: number, beats: number}} Practice */

/**
 * @typedef {object} Capture
 * @property {string} state
 * @property {string} name
 * @property {number} share
 * @property {string} error
 * @property {{notes: number, keys: number, skipped: string[], failed: {key: string, fault: string, remedy: string}[], take: {pitch_hz: number, again: string[]}}} [fit]
 */

/** @typedef {{name: string, group: string, description: string, own: boolean}} Entry */

/** @typedef {{audio: string[], midi: string[], jack_midi: string[]}} Devices */

/**
 * A part of the page that follows the piano's state.
 * @typedef {{element: HTMLElement, show: (params: Map<string, Param>, setup: Setup) => void}} Control
 */

/**
 * What edits one kind of parameter. Its style is the class of the element that holds its parts.
 * @typedef {{style: string, parts: HTMLElement[], show: (param: Param) => void}} Editor
 */

export {};
