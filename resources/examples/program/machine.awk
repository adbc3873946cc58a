# One machine that fails and is repaired, for 1,000 hours. Both times are exponential.
function draw(mean) { return -mean * log(1 - rand()) }

BEGIN {
    srand(seed)
    while (now < 1000) {
        working = draw(uptime)
        up += (now + working < 1000) ? working : 1000 - now
        now += working + draw(repair)
    }
    print "availability =", up / 1000
}
