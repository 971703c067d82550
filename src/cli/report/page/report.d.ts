// The data that `aipl report` writes into the page.

type Side = "aip" | "host" | "transfer" | "gc";
type Kind = "compiled" | "dynamic" | "interpreted" | "library" | "builtin" | "unknown" | "system";

interface Stats {
  name: string;
  cycles: Record<Side | "total", number>;
  instructions: number;
  inferences: number;
  transfers: number;
  choicepoints: number;
  code: CodeSize;
}

interface CodeSize {
  bytes: number;
  instructions: number;
}

interface Build extends Stats {
  predicates: Predicate[];
  omitted: number;
  advice: { predicate: string; cycles: number; text: string }[];
  paths: { parent: number; name: string; kind: Kind; cycles: number }[];
}

interface Predicate {
  name: string;
  kind: Kind;
  calls: number;
  unfolded: number;
  cycles: number;
  inclusive: number;
  choicepoints: number;
  transfers: number;
  clauses: Clause[];
  clause_count: number;
  code: {
    size: CodeSize;
    notes: string[];
    lines: CodeLine[];
    is_cut_short: boolean;
    tree: IndexNode;
  } | null;
}

interface Clause {
  position: number | null;
  source: number | null;
  tries: number;
  cycles: number;
  builtins: number;
}

type CodeLine = [
  text: string,
  index: number | null,
  clause: number | null,
  count: number,
  cycles: number,
];

type IndexNode =
  | { kind: "switch"; test: string; loads: string[]; count: number; branches: [string, IndexNode][] }
  | { kind: "chain"; has_choice: boolean; nodes: IndexNode[] }
  | { kind: "clause"; position: number; count: number }
  | { kind: "fail" }
  | { kind: "more" };

interface Step {
  number: number;
  kind: Side;
  predicate: string;
  index: number | null;
  text: string;
  cycles: number;
  total: number;
  changes: string[];
  state: number[] | null;
}

interface ReportData {
  version: string;
  files: string[];
  goals: string[];
  warning: string | null;
  prices: [string, number][];
  passes: Stats[];
  builds: Build[];
  chosen: number;
  sources: { place: string; text: string }[];
  replay: {
    steps: Step[];
    panels: number[][];
    rows: [place: string, word: string, meaning: string, isHeading: boolean][];
  };
}
