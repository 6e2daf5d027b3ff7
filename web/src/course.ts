// The shipped scripts with their lessons, as `tools/course.ts` reads them from `docs/course.md`.

/** Text, and code within it. */
export type Prose = { text: string; isCode: boolean }[];

export interface Edit {
  change: Prose;
  result: Prose;
}

export interface Lesson {
  name: string;
  chapter: string;
  isExercise: boolean;
  /** The script's first comment. */
  summary: string;
  script: string;
  paragraphs: Prose[];
  edits: Edit[];
}

export const FIRST_LESSON = "double_well";
