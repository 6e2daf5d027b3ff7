// Runs one job at a time in a worker, and ends it when it is stopped or a newer one comes.

import type { Bytes, Event, FromWorker, Job, ToWorker, View } from "./protocol.ts";

/** A run that has not heeded a stop by then is deep in one computation, and its worker is ended. */
const PATIENCE_MS = 250;

/** An ended worker may keep a core busy for a moment, so the next job waits until a dragged slider rests. */
const REST_MS = 150;

export interface Task {
  job: Job;
  /** What the page starts by itself may not change the visitor's files, and a control keeps the focus. */
  cause: "visitor" | "control" | "page";
}

export interface Listener {
  view(): View;
  began(task: Task): void;
  heard(event: Event, task: Task): void;
  /** The worker is gone, and the variables with it: by a crash with this message, or by force. */
  lost(crash: string | undefined): void;
}

export class Runner {
  private worker: Worker;
  /** The files that the worker has. */
  private mirror = new Map<string, Bytes>();
  private running: Task | undefined;
  private waiting: Task[] = [];
  private deadline: ReturnType<typeof setTimeout> | undefined;
  private rest: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly workerUrl: string,
    private readonly module: WebAssembly.Module,
    private readonly files: ReadonlyMap<string, Bytes>,
    private readonly listener: Listener,
  ) {
    this.worker = this.spawn();
  }

  /** The job that is to follow the one that runs or has just ended. */
  get successor(): Job | undefined {
    return this.waiting[0]?.job;
  }

  /** Runs a task in the place of all earlier ones. */
  replace(task: Task): void {
    this.interrupt();
    if (this.rest !== undefined) this.takeRest();
    this.append(task);
  }

  /** Runs a task after the earlier ones. */
  append(task: Task): void {
    this.waiting.push(task);
    this.advance();
  }

  stop(): void {
    const wasResting = !this.running && this.successor;
    this.interrupt();
    if (wasResting) this.listener.lost(undefined);
  }

  private interrupt(): void {
    this.waiting = [];
    if (!this.running || this.deadline !== undefined) return;
    this.post({ kind: "stop" });
    this.deadline = setTimeout(() => this.restart(undefined), PATIENCE_MS);
  }

  answer(text: string): void {
    this.post({ kind: "answer", text });
  }

  private spawn(): Worker {
    const worker = new Worker(this.workerUrl);
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => this.hear(data);
    worker.onerror = () => {
      // A worker that failed will fail again, so the next one waits for a job.
      if (this.running) this.restart("the browser would not start the worker in which scripts run");
    };
    worker.postMessage({ kind: "start", module: this.module } satisfies ToWorker);
    return worker;
  }

  private post(message: ToWorker): void {
    this.worker.postMessage(message);
  }

  private advance(): void {
    if (this.running || this.rest !== undefined) return;
    this.running = this.waiting.shift();
    if (!this.running) return;
    this.sendFiles();
    if (this.running.job.kind !== "figures") this.listener.began(this.running);
    this.post({ kind: "run", job: this.running.job, view: this.listener.view() });
  }

  private sendFiles(): void {
    for (const path of this.mirror.keys()) {
      if (!this.files.has(path)) this.post({ kind: "remove", path });
    }
    for (const [path, data] of this.files) {
      if (this.mirror.get(path) !== data) this.post({ kind: "put", path, data });
    }
    this.mirror = new Map(this.files);
  }

  private hear(message: FromWorker): void {
    const task = this.running;
    if (!task) return;
    if (message.kind === "crashed") {
      this.restart(message.message);
      return;
    }
    if (message.kind === "written") this.mirror.set(message.path, message.data);
    if (message.kind === "removed") this.mirror.delete(message.path);
    if (message.kind === "finished") this.settle();
    this.listener.heard(message, task);
    if (message.kind === "finished" && message.outcome === "stopped" && !this.successor) {
      this.waiting.push({ ...task, job: { kind: "figures" } });
    }
    this.advance();
  }

  private settle(): void {
    clearTimeout(this.deadline);
    this.deadline = undefined;
    this.running = undefined;
  }

  private restart(crash: string | undefined): void {
    this.worker.onmessage = null;
    this.worker.terminate();
    this.settle();
    this.mirror.clear();
    this.worker = this.spawn();
    this.listener.lost(crash);
    this.takeRest();
  }

  private takeRest(): void {
    clearTimeout(this.rest);
    this.rest = setTimeout(() => {
      this.rest = undefined;
      this.advance();
    }, REST_MS);
  }
}
