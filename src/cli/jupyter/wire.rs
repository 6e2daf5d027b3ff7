//! The five sockets. Whatever must be answered while a cell runs is answered here.

use super::outbox::{Outbox, Outgoing, Socket};
use crate::cli::Misuse;
use crate::cli::signals::INTERRUPT;
use jupyter_zmq_client::{self as jupyter, ConnectionInfo, JupyterMessage, JupyterMessageContent as Content};
use jupyter_zmq_client::{KernelHeartbeatConnection, RouterRecvConnection, RuntimeError};
use serde_json::json;
use std::path::Path;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;
use tokio::sync::mpsc::UnboundedReceiver;
use zeromq::{SocketRecv, SocketSend};

/// How often waiting output is sent.
pub const TICK: Duration = Duration::from_millis(50);

/// After a request to shut down, a running cell has so long to stop and to close its files.
const GRACE: Duration = Duration::from_secs(2);

pub struct Wire {
    pub outbox: Outbox,
    pub requests: Receiver<JupyterMessage>,
    /// To `input`.
    pub answers: Receiver<JupyterMessage>,
}

pub fn open(connection_file: &Path) -> Result<Wire, Misuse> {
    let fault = |cause: &dyn std::fmt::Display| {
        Misuse(format!("cannot connect as {} says: {cause}", connection_file.display()))
    };
    let text = std::fs::read(connection_file).map_err(|cause| fault(&cause))?;
    let place: ConnectionInfo = serde_json::from_slice(&text).map_err(|cause| fault(&cause))?;
    if place.signature_scheme != "hmac-sha256" && !place.key.is_empty() {
        return Err(fault(&"the only signature that qmi knows is hmac-sha256"));
    }
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(|cause| fault(&cause))?;
    let (outbox, outgoing) = Outbox::new();
    let ((to_requests, requests), (to_answers, answers)) = (mpsc::channel(), mpsc::channel());
    runtime.block_on(bind(&place, &outbox, outgoing, to_requests, to_answers)).map_err(|cause| fault(&cause))?;
    let ticking = outbox.clone();
    std::thread::Builder::new().spawn(move || runtime.block_on(tick(ticking))).map_err(|cause| fault(&cause))?;
    Ok(Wire { outbox, requests, answers })
}

async fn bind(
    place: &ConnectionInfo,
    outbox: &Outbox,
    mut outgoing: UnboundedReceiver<Outgoing>,
    requests: Sender<JupyterMessage>,
    answers: Sender<JupyterMessage>,
) -> jupyter::Result<()> {
    // A client tells a restart by a new session.
    let session = JupyterMessage::new(jupyter::KernelInfoRequest {}, None).header.session;
    let mut iopub = jupyter::create_kernel_iopub_connection(place, &session).await?;
    let (mut shell, from_shell) = jupyter::create_kernel_shell_connection(place, &session).await?.split();
    let (mut control, from_control) = jupyter::create_kernel_control_connection(place, &session).await?.split();
    let (mut stdin, from_stdin) = jupyter::create_kernel_stdin_connection(place, &session).await?.split();
    tokio::spawn(echo(jupyter::create_kernel_heartbeat_connection(place).await?));
    for (socket, connection) in [(Socket::Shell, from_shell), (Socket::Control, from_control)] {
        let (outbox, requests) = (outbox.clone(), requests.clone());
        tokio::spawn(listen(connection, move |request| take_request(request, socket, &outbox, &requests)));
    }
    tokio::spawn(listen(from_stdin, move |answer| drop(answers.send(answer))));
    tokio::spawn(async move {
        while let Some((socket, message)) = outgoing.recv().await {
            // A client that has gone is no fault.
            drop(match socket {
                Socket::Shell => shell.send(message).await,
                Socket::Control => control.send(message).await,
                Socket::Stdin => stdin.send(message).await,
                Socket::IoPub => iopub.send(message).await,
            });
        }
    });
    Ok(())
}

async fn echo(mut heartbeat: KernelHeartbeatConnection) {
    loop {
        match heartbeat.socket.recv().await {
            Ok(beat) => drop(heartbeat.socket.send(beat).await),
            Err(_) => tokio::time::sleep(TICK).await,
        }
    }
}

/// A message without the right signature never reaches `take`.
async fn listen(mut connection: RouterRecvConnection, take: impl Fn(JupyterMessage)) {
    loop {
        match connection.read().await {
            Ok(message) => take(message),
            Err(RuntimeError::ZmqError(_)) => tokio::time::sleep(TICK).await,
            Err(cause @ RuntimeError::ParseError { .. }) => eprintln!("qmi ignores a message: {cause}"),
            Err(_) => {}
        }
    }
}

fn take_request(request: JupyterMessage, socket: Socket, outbox: &Outbox, requests: &Sender<JupyterMessage>) {
    let reply = match &request.content {
        Content::InterruptRequest(_) => {
            INTERRUPT.raise();
            json!({"status": "ok"})
        }
        Content::ShutdownRequest(shutdown) => {
            INTERRUPT.raise();
            tokio::spawn(async {
                tokio::time::sleep(GRACE).await;
                std::process::exit(0)
            });
            json!({"status": "ok", "restart": shutdown.restart})
        }
        Content::KernelInfoRequest(_) if socket == Socket::Control => super::kernel_info(),
        _ if socket == Socket::Control => return,
        _ => return drop(requests.send(request)),
    };
    outbox.reply(socket, &request, reply);
    if matches!(request.content, Content::ShutdownRequest(_)) {
        drop(requests.send(request));
    }
}

/// Sends output as it comes, and ends the process if the server that started it is gone.
async fn tick(outbox: Outbox) {
    #[cfg(unix)]
    let parent = crate::cli::style::setting("JPY_PARENT_PID").map(|_| std::os::unix::process::parent_id());
    loop {
        tokio::time::sleep(TICK).await;
        outbox.flush();
        #[cfg(unix)]
        if parent.is_some_and(|parent| parent != std::os::unix::process::parent_id()) {
            std::process::exit(1);
        }
    }
}
