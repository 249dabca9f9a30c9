//! A tokio service that checks its own requests, and goes on checking them after a restart.
//!
//! ```text
//! cargo run --example service -- state.json
//! ```
//!
//! It prints its address. Send it lines such as `7 200`, and it answers request 7 after 200 ms. One that
//! takes over two seconds is reported when it is due, even if the service was stopped meanwhile.
//!
//! A copy of this file needs `nomre` with the features `serde` and `tracing`.

use std::error::Error;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use nomre::tracing::{Handle, Record, layer};
use nomre::{Limits, Monitor, nomre};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tracing::{error, info, warn};
use tracing_subscriber::prelude::*;

nomre! {
    static RULES: Rules = for Record;
        match {
            r if r.name() == "request" => Request(r.field("id")?),
            r if r.name() == "reply" => Reply(r.field("id")?),
        }
        rule answered = each <id: String. Request(id) Reply(id)>[within 2s];
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let state = PathBuf::from(std::env::args_os().nth(1).ok_or("give a file for the state")?);
    // In a flood the oldest requests go unchecked, and memory stays flat.
    let fresh = RULES.monitor().with_limits(Limits::new().sessions(1_000).shed_oldest());
    let (monitor, changes) = match std::fs::read(&state) {
        Ok(stored) => fresh.restore_unchanged(serde_json::from_slice(&stored)?)?,
        Err(error) if error.kind() == ErrorKind::NotFound => (fresh, Default::default()),
        Err(error) => return Err(error.into()),
    };
    let handle = install(monitor);
    if !changes.is_empty() {
        warn!("some rules know nothing of the time before ({changes})");
    }

    let mut shutdown = std::pin::pin!(shutdown()?);
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    info!("listening on {}", listener.local_addr()?);
    let mut ticks = tokio::time::interval(Duration::from_millis(100));
    loop {
        tokio::select! {
            Ok((client, _)) = listener.accept() => drop(tokio::spawn(serve(client))),
            _ = ticks.tick() => report(&handle),
            _ = &mut shutdown => break,
        }
    }
    report(&handle);
    save(&handle, &state)
}

fn install(monitor: Monitor<Rules>) -> Handle<Rules> {
    let (layer, handle) = layer(monitor);
    // With the time of day, deadlines also run while the service is down.
    let layer = layer.with_clock(|| SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default());
    tracing_subscriber::registry().with(layer).with(tracing_subscriber::fmt::layer()).init();
    handle
}

/// Lets deadlines run out though no request comes, and logs all that has been found.
fn report(handle: &Handle<Rules>) {
    let _kept_by_the_handle = handle.advance();
    for violation in handle.take_violations().err().into_iter().flatten() {
        error!(kind = %violation.kind(), "{violation}");
    }
}

/// Writes another file and renames that, so that a crash leaves the old state or the new.
fn save(handle: &Handle<Rules>, state: &Path) -> Result<(), Box<dyn Error>> {
    let draft = state.with_extension("new");
    let mut file = std::fs::File::create(&draft)?;
    file.write_all(&serde_json::to_vec(&handle.snapshot())?)?;
    file.sync_all()?;
    Ok(std::fs::rename(draft, state)?)
}

async fn serve(client: TcpStream) -> std::io::Result<()> {
    let mut lines = BufReader::new(client).lines();
    while let Some(line) = lines.next_line().await? {
        let (id, millis) = line.split_once(' ').unwrap_or((&line, "0"));
        info!(id, "request");
        // The bug: a request that cannot be understood gets no answer.
        let Ok(millis) = millis.parse() else { continue };
        tokio::time::sleep(Duration::from_millis(millis)).await;
        lines.get_mut().write_all(format!("{id} done\n").as_bytes()).await?;
        info!(id, "reply");
    }
    Ok(())
}

/// Ends at Ctrl-C, or when the system asks the service to stop.
fn shutdown() -> std::io::Result<impl Future> {
    #[cfg(unix)]
    let mut stop = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate())?;
    #[cfg(windows)]
    let mut stop = tokio::signal::windows::ctrl_shutdown()?;
    Ok(async move {
        tokio::select! { _ = stop.recv() => {}, _ = tokio::signal::ctrl_c() => {} }
    })
}
