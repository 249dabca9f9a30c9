use nomre::nomre;

enum Net {
    Get(u32, u64),
    Put(u32, u64),
}

fn places() {
    nomre!(never <ip. Get(ip)>[over 1s if count() > 9]);
    nomre!(for Net; each <ip. Get(ip, _)>[over 1s if count() > 9]);
    nomre!(for Net; Get[over 1s if count() > 9]);
    nomre!(for Net; never <ip. Get(ip, _)[over 1s if count() > 9]>);
    nomre!(for Net; never <ip. Get(ip, _)> over 1s if count() > 9);
}

fn bodies() {
    nomre!(for Net; never <ip. Get(ip, _) Put(ip, _)>[over 1s if count() > 9]);
    nomre!(for Net; never <ip. Get(ip, _) | Put(ip, _)>[over 1s if count() > 9]);
    nomre!(for Net; never <ip. <any n. Get(ip, n)>>[over 1s if count() > 9]);
    nomre!(for Net; never (!Get)[over 1s if count() > 9]);
    nomre!(for Net; never <new ip. Get(ip, _)>[over 1s if count() > 9]);
    nomre!(for Net; let n: u32 = 0; never <ip. Get(ip, _)[do n += 1]>[over 1s if count() > 9]);
    nomre!(for Net; never <ip. Get(ip, size)>[over 1s if count() > 9]);
}

fn other_brackets() {
    nomre!(for Net; never <ip. Get(ip, _)>[within 5s][over 1s if count() > 9]);
    nomre!(for Net; never <ip. Get(ip, _)>[over 1s if count() > 9][once][for 5s]);
    nomre!(for Net; never <ip. Get(ip, _)>[over 1s if count() > 9][if true]);
    nomre!(for Net; never <ip. Get(ip, _)>[over 1s if count() > 9][over 1m if count() > 99]);
}

fn lengths() {
    nomre!(for Net; never <ip. Get(ip, size)>[over 1s]);
    nomre!(for Net; never <ip. Get(ip, size)>[over if sum(*size) > 9]);
    nomre!(for Net; never <ip. Get(ip, size)>[over 1 if sum(*size) > 9]);
    nomre!(for Net; let span: Duration = SPAN; never <ip. Get(ip, _)>[over span if count() > 9]);
}

fn conditions() {
    nomre!(for Net; never <ip. Get(ip, size)>[over 1s if sum(*size - min(*size)) > 9]);
    nomre!(for Net; never <ip. Get(ip, size)>[over 1s if count(size) > 9]);
    nomre!(for Net; never <ip. Get(ip, _)>[over 1s if sum() > 9]);
    nomre!(for Net; never <ip. Get(ip, size)>[over 1s if max(*size, 3) > 9]);
    nomre!(for Net; let most: usize = 9; never <ip. Get(ip, _)>[over 1s if count() > most]);
    nomre!(for Net; free most: usize; never <ip. Get(ip, _)>[over 1s if count() > most]);
    nomre!(for Net; let get(a) = Get(a, n)[if *n > 0]; never <ip. get(ip)>[over 1s if sum(*n) > 9]);
    nomre!(for Net; never <ip. Get(ip, size)>[over 1s if distinct(size) > 1 && mean(size) > 9.0]);
}

fn main() {}
