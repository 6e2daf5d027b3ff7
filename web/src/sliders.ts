// A slider for each `x0 = 2.5;  % slider 0:0.1:4` of the script. The text is the only place that holds the value.

import { byId, element } from "./dom.ts";
import type { Editor } from "./editor/editor.ts";
import type { Assignment, SliderRange } from "./engine/protocol.ts";

const MOST_SLIDERS = 40;

type Slid = Assignment & { slider: SliderRange };

interface Row {
  node: HTMLElement;
  label: HTMLLabelElement;
  input: HTMLInputElement;
  value: HTMLElement;
}

/** Short, without the noise of adding up steps. */
function written(value: number): string {
  const rounded = Number(value.toPrecision(12));
  const size = Math.abs(rounded);
  return size >= 1e6 || (size > 0 && size < 1e-4) ? rounded.toExponential().replace("e+", "e") : String(rounded);
}

export class Sliders {
  private readonly pane = byId("sliders");
  private readonly faults = element("p", { class: "faults" });
  private readonly rows: Row[] = [];

  constructor(
    private readonly editor: Editor,
    private readonly moved: () => void,
  ) {
    this.pane.append(this.faults);
  }

  private get slid(): Slid[] {
    const all = this.editor.outline.assignments.filter((found): found is Slid => found.slider?.kind === "sound");
    return all.slice(0, MOST_SLIDERS);
  }

  /** Follows the text. Rows are kept, since one of them may be in the middle of a drag. */
  refresh(): void {
    const { slid } = this;
    const { text, outline } = this.editor;
    for (const row of this.rows.splice(slid.length)) row.node.remove();
    for (const [k, { name, from, to, slider }] of slid.entries()) {
      const { node, label, input, value } = this.rows[k] ?? this.addRow(k);
      label.textContent = name;
      node.title = slider.description;
      input.min = String(slider.least);
      input.max = String(slider.most);
      input.step = String(slider.step);
      input.value = String(slider.value);
      value.textContent = text.slice(from, to);
      input.setAttribute("aria-valuetext", value.textContent);
    }
    const faults = outline.assignments.flatMap(({ name, slider }) =>
      slider?.kind === "faulty" ? [`No slider for ${name}: ${slider.message}.`] : [],
    );
    this.faults.textContent = faults[0] ?? "";
    this.pane.hidden = slid.length + faults.length === 0;
  }

  private addRow(k: number): Row {
    const input = element("input", { type: "range", id: `slider-${k}` });
    const label = element("label", { for: input.id });
    const value = element("span", { class: "value", "aria-hidden": "true" });
    const row = { node: element("div", { class: "slider" }, label, input, value), label, input, value };
    input.addEventListener("input", () => {
      const assignment = this.slid[k];
      if (!assignment) return;
      const insert = written(input.valueAsNumber);
      this.editor.change({ from: assignment.from, to: assignment.slider.numberEnd, insert });
      this.moved();
    });
    this.rows.push(row);
    this.faults.before(row.node);
    return row;
  }
}
