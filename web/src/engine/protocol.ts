// The messages between the page and the module. `engine/src/protocol.rs` declares the same in Rust.

export type Bytes = Uint8Array<ArrayBuffer>;

export type Job =
  /** A whole script, in an empty workspace. */
  | { kind: "script"; path: string; text: string }
  /** The section around a line, counted from 0, among the present variables. */
  | { kind: "section"; path: string; text: string; line: number }
  | { kind: "entry"; text: string }
  /** Fetches what a stopped run had drawn. The run itself leaves that out, to end at once. */
  | { kind: "figures" };

export interface View {
  /** The width of the output, in characters. */
  columns: number;
  /** Pixels for each unit of a figure's size. */
  density: number;
  /** The most frames that the page keeps of a figure. Where nobody watches there are none, and no pauses. */
  mostFrames: number | null;
  /** A larger figure comes as PNG. */
  mostSvgBytes: number;
}

export type Request =
  | { kind: "run"; job: Job; view: View }
  | { kind: "put"; path: string; data: Bytes }
  | { kind: "remove"; path: string }
  | { kind: "answer"; text: string }
  | { kind: "outline"; text: string }
  | { kind: "check"; text: string }
  | { kind: "library" }
  | { kind: "decode"; data: Bytes };

/** A place to underline. Lines and columns count from 1, in characters; without a length it is a word. */
export interface Mark {
  path: string;
  line: number;
  column: number;
  length: number;
  label: string | null;
}

export interface Problem {
  severity: "error" | "warning";
  /** All of it, as a terminal shows it. */
  text: string;
  message: string;
  help: string | null;
  marks: Mark[];
}

export interface Variable {
  name: string;
  summary: string;
  fields: string[];
}

export interface SliderRange {
  kind: "sound";
  /** The slider moves the number with which the value begins, and which ends here. */
  numberEnd: number;
  value: number;
  least: number;
  step: number;
  most: number;
  description: string;
}

export interface Assignment {
  name: string;
  /** The value's place. */
  from: number;
  to: number;
  slider: SliderRange | { kind: "faulty"; message: string } | null;
}

export type Style = "comment" | "text" | "number" | "keyword" | "name";

export interface Outline {
  pieces: [from: number, to: number, style: Style][];
  /** The lines, counted from 0, that begin a section. */
  headings: number[];
  assignments: Assignment[];
}

export interface Builtin {
  name: string;
  forms: string[];
  summary: string;
  example: string;
}

export interface Library {
  builtins: Builtin[];
  keywords: string[];
}

export interface Picture {
  figure: number;
  format: { kind: "svg" } | { kind: "png"; density: number };
  data: Bytes;
}

export interface Frame extends Picture {
  /** Its place among the figure's frames. Those of a long film are not all sent. */
  index: number;
  /** When it is due in a replay. */
  seconds: number;
}

export interface Finish {
  outcome: "done" | "failed" | "stopped";
  figures: number[];
  variables: Variable[];
}

export type Event =
  | { kind: "text"; stream: "results" | "notes"; text: string }
  /** Output came faster than it could be shown, and some is left out here. */
  | { kind: "skipped" }
  | { kind: "clear" }
  | ({ kind: "problem" } & Problem)
  | ({ kind: "frame" } & Frame)
  | ({ kind: "figure" } & Picture)
  /** The SVG file of a figure that came as PNG. */
  | { kind: "vector"; figure: number; data: Bytes }
  | { kind: "written"; path: string; data: Bytes }
  | { kind: "removed"; path: string }
  | { kind: "progress"; fraction: number | null; label: string }
  /** The run waits for an answer. */
  | { kind: "question"; prompt: string }
  | ({ kind: "finished" } & Finish)
  /** A fault of qmi's own. The module is of no use afterwards. */
  | { kind: "panic"; message: string }
  | ({ kind: "outline" } & Outline)
  | ({ kind: "library" } & Library)
  | { kind: "checked"; wantsMore: boolean }
  | { kind: "decoded"; text: string };

/** How a wait ended. */
export const Signal = { elapsed: 0, stop: 1, answer: 2, deaf: 3 } as const;
export type Signal = (typeof Signal)[keyof typeof Signal];

export type ToWorker = Request | { kind: "start"; module: WebAssembly.Module } | { kind: "stop" };
export type FromWorker = Event | { kind: "crashed"; message: string };
