//! How long a stage of the work will still take, from its pace so far.

use std::time::{Duration, Instant};

use analysis::Progress;

/// The pace of a stage is not trusted before it has run this long.
const SETTLING: Duration = Duration::from_secs(2);

/// Follows the progress of one call.
#[derive(Debug, Default)]
pub struct Forecast {
    /// The first report of the current stage, and when it came.
    first: Option<(Progress, Instant)>,
    end: Option<Instant>,
    done: usize,
}

impl Forecast {
    /// Takes a report that came at `now`.
    pub fn observe(&mut self, progress: &Progress, now: Instant) {
        match self.first.filter(|(first, _)| (first.stage, first.total) == (progress.stage, progress.total)) {
            None => *self = Self { first: Some((*progress, now)), end: None, done: progress.done },
            Some((Progress { done: first, .. }, start))
                if progress.done > self.done && now - start >= SETTLING =>
            {
                let left = |total: usize| {
                    total.saturating_sub(progress.done) as f64 / (progress.done - first) as f64
                };
                self.end =
                    progress.total.and_then(|total| now.checked_add((now - start).mul_f64(left(total))));
                self.done = progress.done;
            }
            Some(_) => self.done = self.done.max(progress.done),
        }
    }

    /// The time until the stage ends, once that can be told.
    pub fn left(&self, now: Instant) -> Option<Duration> {
        self.end?.checked_duration_since(now)
    }
}

/// Such as `about 3 minutes`.
pub fn roughly(time: Duration) -> String {
    match time.as_secs() {
        seconds @ 0..90 => format!("about {} seconds", (seconds + 5).max(10) / 10 * 10),
        seconds @ 90..5400 => format!("about {} minutes", (seconds + 30) / 60),
        seconds => format!("about {} hours", (seconds + 1800) / 3600),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pace_of_each_stage_gives_its_end() {
        let (mut forecast, start) = (Forecast::default(), Instant::now());
        let mut left = |stage, done, seconds| {
            let now = start + Duration::from_secs(seconds);
            forecast.observe(&Progress::steps(stage, done, 101), now);
            forecast.left(now).map(roughly)
        };
        assert_eq!([left("first", 1, 0), left("first", 2, 1)], [None, None]);
        assert_eq!(left("first", 3, 4).unwrap(), "about 3 minutes");
        assert_eq!(left("first", 3, 160).unwrap(), "about 40 seconds");
        assert_eq!(left("second", 1, 170), None);
    }
}
