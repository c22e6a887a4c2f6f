// What the server sends. Times are in the line's unit.

interface Task {
  id: string;
  name: string;
  operation: string | null;
  facts: [string, string][];
  predecessors: string[];
}

interface Line {
  name: string;
  unit: string;
  tasks: Task[];
  models: string[];
  workers: string[];
  warnings: string[];
  outputs: { kind: string; label: string; name: string }[];
}

interface Choice {
  label: string;
  flags: string[];
}

interface Reading {
  file: string;
  questions: { place: string; text: string; choices: Choice[] }[];
  faults: string[];
  mapping: string[][];
  answers: string[];
}

interface Block {
  kind: "task" | "helper" | "wait" | "setup";
  /** A task's id, or for the other kinds their cause in words. */
  text: string;
  start: number;
  end: number;
}

interface Workplace {
  key: string;
  label: string;
  position: string;
  worker: string | null;
  closed: boolean;
  pinned: boolean;
  /** The finish of the model that is shown, for each product. */
  finish: number;
  /** The shortest cycle time that the operator keeps. */
  need: number;
  late: boolean;
  finishes: [string, number][];
  limits: { name: string; amount: number; limit: number; over: boolean }[];
  blocks: Block[];
}

interface Station {
  number: number;
  name: string;
  copies: number;
  workplaces: Workplace[];
}

interface Violation {
  text: string;
  tasks: string[];
  workplaces: string[];
}

interface Figures {
  cycle_time: number;
  operators: number;
  efficiency: number;
  broken: number;
  unplaced: number;
}

interface View {
  revision: string;
  takt: number | null;
  ceiling: number | null;
  figures: Figures;
  moves: number | null;
  stations: Station[];
  tray: string[];
  pinned: string[];
  broken: Violation[];
  undo: string | null;
  redo: string | null;
  scenarios: string[];
  notice: string;
}

/** A place in an operator's order, counted without the tasks that are carried. With no index, the best place. */
interface Target {
  workplace: string;
  index: number | null;
}

interface Verdict {
  workplace: string;
  index: number;
  need: number;
  state: "valid" | "late" | "broken";
  reasons: string[];
}

interface Comparison {
  names: [string, string];
  figures: [Figures, Figures];
  takts: [number | null, number | null];
  moves: { tasks: string[]; label: string; before: string; after: string }[];
  reordered: string[];
  operators: { label: string; before: number; after: number }[];
}

interface Search {
  kind: "repair" | "optimise";
  running: boolean;
  stale: boolean;
  seconds: number;
  time_limit: number;
  lines: string[];
  offer: Comparison | null;
}
