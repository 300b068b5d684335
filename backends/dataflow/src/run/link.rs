//! The connection to another process, as timely is handed it.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;

use timely::communication::allocator::zero_copy::stream::Stream;

use crate::cluster::Cluster;

/// Timely panics when a connection breaks. This one reports the loss to the cluster, and stands still.
pub struct Link {
    pub socket: TcpStream,
    /// The process at its other end.
    pub process: usize,
    pub cluster: Arc<Cluster>,
}

impl Link {
    fn transfer(&mut self, mut attempt: impl FnMut(&mut TcpStream) -> io::Result<usize>) -> usize {
        loop {
            match attempt(&mut self.socket) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Ok(bytes @ 1..) => return bytes,
                _ => break,
            }
        }
        self.cluster.lose(self.process);
        loop {
            std::thread::park();
        }
    }
}

impl Read for Link {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(self.transfer(|socket| socket.read(buffer)))
    }
}

impl Write for Link {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.transfer(|socket| socket.write(bytes));
        self.cluster.count_sent(written);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Link {
    fn try_clone(&self) -> io::Result<Link> {
        Ok(Link { socket: self.socket.try_clone()?, cluster: self.cluster.clone(), ..*self })
    }

    fn set_nonblocking(&self, is_nonblocking: bool) -> io::Result<()> {
        self.socket.set_nonblocking(is_nonblocking)
    }

    /// The connection ends with the process, when the cluster has said goodbye.
    fn shutdown(&self, _: Shutdown) -> io::Result<()> {
        Ok(())
    }
}
